// Section 7: the propagator on a field with a zero mode.
#include <cmath>

#include <fmt/format.h>

#include "papers/claims.hpp"

namespace epsqcd::papers {

Evidence zero_modes_claim(Laboratory& lab) {
  const Certificate& certificate = lab.certificate();
  Specimen& specimen = lab.charged(3);
  PropagatorOptions options;
  options.solver = Solver::adapted;
  options.tolerance = 1e-9;
  Overlap<double> overlap = specimen.overlap();
  const auto massive = overlap.propagators({1e-1, 1e-2, 1e-3, 1e-4, 1e-5}, options).value();
  options.left_handed = true;
  const Bounded<double> limit = overlap.propagators({0}, options).value()[0].left_current[1];

  Curve pion{"pion", "with linespoints lc 7 pt 7 lw 1.5"};
  Curve current{"left-handed current", "with linespoints lc 1 pt 7 lw 1.5"};
  Curve massless{"the same at m = 0", "with lines lc 8 dt 2"};
  for (const Propagator<double>& one : massive) {
    pion.add(one.mass, one.pion[1].value);
    current.add(one.mass, std::abs(one.left_current[1].value));
    massless.add(one.mass, std::abs(limit.value));
  }
  const Bounded<double> lightest = massive.back().left_current[1];
  const double change =
      (std::abs(lightest.value - limit.value) + lightest.bound + limit.bound) / std::abs(limit.value);

  const Check condition = check_of(certificate, "7.2-condition");
  const Check refined = check_of(certificate, "7.8");
  return {
      {{.id = "7.2-condition",
        .paper = "The condition number of P₊ Dm P₊ is at most 2/(ām)",
        .conditions = {within_bound("condition number / bound", certificate, "7.2-condition")},
        .remark = fmt::format("{:.4g} against {:.4g} on the {} field, at {}.", condition.measured,
                              condition.bound, specimen.name(), condition.where),
        .rigorous = true},
       {.id = "7.8-error",
        .paper = "(7.8) leaves an error of at most r + 2ω/|λ₁| in a zero mode",
        .conditions = {within_bound("error / estimate", certificate, "7.8")},
        .remark = fmt::format("One step takes the error from {:.1g} to {:.1e}.",
                              check_of(certificate, "7.8-footnote").measured, refined.measured)},
       {.id = "7.8-footnote",
        .paper = "The distance of χ from the zero modes is at most ‖Dχ‖/|λ₁|",
        .conditions = {within_bound("distance / bound", certificate, "7.8-footnote")},
        .rigorous = true},
       {.id = "7.4-left-handed",
        .paper = "The left-handed propagator has no contribution from zero modes, and stays finite as m → 0",
        .conditions = {at_most("relative change from m = 1e-5 to 0", change, 1e-3)},
        .remark = fmt::format(
            "Of the left-handed current at t = 1, bounds included. From m = 1e-4 to 1e-5 the pion "
            "correlator grows {:.0f}-fold.",
            pion.points[4][1] / pion.points[3][1])}},
      {chart("left-handed", "Correlators at t = 1 on a field with a zero mode",
             {"mass m", "modulus of the correlator", "xy"}, {pion, current, massless})}};
}

}  // namespace epsqcd::papers
