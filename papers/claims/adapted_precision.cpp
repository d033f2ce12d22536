// Section 9: the solver with adapted precision.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <epsqcd/minmax.hpp>

#include "papers/claims.hpp"

namespace epsqcd::papers {
namespace {

/// Of Q, for one sign function.
double applications_at(int degree) { return 2.0 * degree + 1; }

/// The form (8.1) has two sign functions, and twice the uniform error (9.12) for the same polynomial.
Finding one_sign_function_finding() {
  const auto cost = [](double delta) {
    return applications_at(minmax_of_accuracy<double>(0.0025, delta).value().degree());
  };
  const auto gain = [&](double delta) { return 2 * cost(delta / 2) / cost(delta); };
  return {.id = "9.11",
          .paper = "For a given uniform error, the form (9.11) is nearly 2 times as efficient as (8.1)",
          .conditions = {about("gain at δ = 1e-3", gain(1e-3), 2), about("at δ = 1e-10", gain(1e-10), 2)},
          .remark = "In applications of Q, at ε = 0.0025."};
}

Finding single_precision_finding(Laboratory& lab) {
  Specimen& specimen = lab.smallest();
  Diagnostics one_thread(specimen.field(), {}, lab.setup().seed, {.threads = 1});
  std::array<double, 2> seconds{HUGE_VAL, HUGE_VAL};
  for (int repeat = 0; repeat < timed_repeats; ++repeat) {
    for (const bool low : {false, true}) {
      const SolveTrace trace = one_thread.solve(specimen.system(4), {.sources = 12, .low_precision = low});
      seconds[low] = std::min(seconds[low], trace.processor_seconds);
    }
  }
  return {
      .id = "9.5-single",
      .paper = "Single precision gives another factor of about 2",
      .conditions = {about("gain in time", seconds[0] / seconds[1], 2)},
      .remark = fmt::format("Twelve sources on the {} field. The true residuals stay in double precision.",
                            specimen.name()),
      .excuse = timing_excuse};
}

Chart solve_chart(const SolveTrace& trace, double full_degree, const std::string& name) {
  Curve residual{"‖g‖", "with lines lc 1 lw 2"};
  Curve uncertainty{"τ ‖χ‖", "with points lc 7 pt 7 ps 0.6"};
  Curve degree{"degree", "axes x1y2 with steps lc 2 lw 2"};
  for (const SolveStep& step : trace.steps) {
    const auto iteration = static_cast<double>(residual.points.size());
    residual.add(iteration, step.residual);
    if (step.uncertainty > 0) uncertainty.add(iteration, step.uncertainty);
    degree.add(iteration, step.degree);
  }
  const Curve full{"degree of standard CG",
                   "axes x1y2 with lines lc 2 dt 2",
                   {{0, full_degree}, {degree.points.back()[0], full_degree}}};
  return chart(
      "solve", fmt::format("A solve with adapted precision on the {} field", name),
      {"iteration", "norm", "y",
       "set y2label 'degree of the polynomial'\nset y2tics\nset ytics nomirror\nset y2range [0:*]\n"},
      {residual, uncertainty, degree, full});
}

}  // namespace

Evidence adapted_precision_claim(Laboratory& lab) {
  Specimen& specimen = lab.largest();
  const auto solve = [&](const SolveMethod& method) {
    return specimen.diagnostics().solve(specimen.system(4), method);
  };
  const SolveTrace adapted = solve({});
  const SolveTrace restarted = solve({.carry_direction = false});
  // At one degree the true residuals are not needed, so they are not counted.
  const SolveTrace fixed = solve({.adapt_degree = false, .low_precision = false});
  double standard = 0;
  for (const SolveStep& step : fixed.steps) standard += applications_at(step.degree);
  double control = 0;
  for (const SolveStep& step : adapted.steps) control = std::max(step.uncertainty / step.residual, control);
  const auto cost = static_cast<double>(adapted.kernel_applications);
  const auto unpreconditioned = [&](bool carry) {
    return static_cast<double>(
        specimen.diagnostics().solve(specimen.system(0), {.carry_direction = carry}).kernel_applications);
  };

  return {
      {one_sign_function_finding(),
       {.id = "9.3-control",
        .paper = "While τ‖χ‖ < ‖g‖, polynomials of low degree lead to the full precision",
        .conditions = {at_most("largest τ‖χ‖ / ‖g‖", control, 1),
                       at_most("residual", adapted.residual, SolveMethod{}.tolerance)},
        .remark = fmt::format("In {} subtracted systems on the {} field, at degrees up to {} in place of {}.",
                              adapted.steps.back().system + 1, specimen.name(),
                              std::ranges::max(adapted.steps, {}, &SolveStep::degree).degree,
                              fixed.steps[0].degree)},
       {.id = "9.5-adapted",
        .paper = "With adapted precision, factors of 3 to 4 are not uncommon",
        .conditions = {at_least("gain", standard / cost, 3)},
        .remark = fmt::format("{} applications of Q against {} for CG at one degree, to a residual of 1e-10. "
                              "That degree has a τ of a tenth of the residual or less.",
                              cost, standard),
        .excuse =
            fmt::format("This is one solve of {} iterations, in which the true residuals weigh more than in "
                        "a long one.",
                        adapted.steps.size())},
       single_precision_finding(lab),
       {.id = "9.15",
        .paper = "Passing the search direction on gives a small improvement",
        .conditions = {{"gain", static_cast<double>(restarted.kernel_applications) / cost, 1, about_factor}},
        .remark = fmt::format("{} iterations against {}. Without preconditioning the gain is {:.2f}.",
                              adapted.steps.size(), restarted.steps.size(),
                              unpreconditioned(false) / unpreconditioned(true)),
        .excuse = "The gain depends on the system, and this is one."}},
      {solve_chart(adapted, fixed.steps[0].degree, specimen.name())}};
}

}  // namespace epsqcd::papers
