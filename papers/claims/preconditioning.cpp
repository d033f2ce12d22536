// Section 8: low-mode preconditioning.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "ensemble/theory/random_matrix.hpp"
#include "papers/claims.hpp"
#include "papers/constants.hpp"

namespace epsqcd::papers {
namespace {

/// 4 / abar^2.
const double top_of_a = std::pow(2 + 2 * KernelParameters{}.s, 2);

double condition_number(const Conditioning& measured) { return measured.highest / measured.lowest; }

/// Eq. (8.10). Where the premise (8.3) fails, the least eigenvalue beside the modes takes the place of gamma.
double bound_8_10(const Conditioning& measured) {
  double least = std::min(measured.alphas.back(), measured.lowest_beside);
  for (std::size_t k = 0; k < measured.alphas.size(); ++k)
    least -= std::pow(measured.omegas[k], 2) * measured.alphas[k];
  return least > 0 ? top_of_a / least : HUGE_VAL;
}

/// The factor alpha_4 / alpha_1 of section 8.3 at mass 0, on every field at hand.
Finding four_modes_finding(Laboratory& lab, double measured) {
  std::vector<double> factors;
  const auto add = [&factors](const DiracSpectrum<double>& spectrum) {
    factors.push_back(std::pow(spectrum.eigenvalues.at(3).value / spectrum.eigenvalues[0].value, 2));
  };
  for (const int extent : lab.setup().extents) add(lab.quenched(extent).spectrum());
  const bool own = lab.setup().ensemble.has_value();
  const QuenchedEnsemble& chosen = chosen_ensemble(lab.setup());
  for (const auto& result : chosen.sample.fields) {
    if (result.spectrum) add(*result.spectrum);
  }
  std::string obstacle =
      volume_obstacle(chosen.beta, static_cast<double>(volume(chosen.sample.fields.at(0).dims())));
  const auto zetas = ensemble::approx_mean_scaled_eigenvalues(0, 4);
  return {.id = "8.3-gain",
          .paper = "Four modes have cut the condition number by factors of 30 and more",
          .conditions = {at_least("largest α₄ / α₁", std::ranges::max(factors), 30)},
          .remark = fmt::format(
              "{} of {} fields reach 30{}. On the {} field the condition number falls by {:.2g}. In a "
              "large volume, random matrix theory has (⟨ζ₄⟩/⟨ζ₁⟩)² = {:.0f} at index 0.",
              std::ranges::count_if(factors, [](double f) { return f >= 30; }), factors.size(),
              own ? "" : ", the stored ones included", lab.largest().name(), measured,
              std::pow(zetas[3] / zetas[0], 2)),
          .excuse = obstacle.empty() ? "The factor varies widely from field to field." : std::move(obstacle)};
}

}  // namespace

Evidence preconditioning_claim(Laboratory& lab) {
  Specimen& specimen = lab.largest();
  Diagnostics& diagnostics = specimen.diagnostics();
  const SectorSystem usual = specimen.system(4);
  const Conditioning rough = diagnostics.conditioning(usual);
  SectorSystem accurate = usual;
  accurate.omega = 0.01;
  const Conditioning fine = diagnostics.conditioning(accurate);
  const double original = condition_number(diagnostics.conditioning(specimen.system(0)));
  SectorSystem careless = usual;
  careless.alpha_delta = 1e-4;

  std::vector<Curve> curves;
  const auto solve = [&](const SectorSystem& system, const char* label, const char* style) {
    SolveTrace trace = diagnostics.solve(system);
    Curve& curve = curves.emplace_back(Curve{label, style});
    for (const SolveStep& step : trace.steps) curve.add(curve.points.size(), step.residual);
    return trace;
  };
  const SolveTrace without = solve(specimen.system(0), "no modes", "with lines lc 7 lw 2");
  const SolveTrace with_rough = solve(usual, "4 modes, ω = 0.1", "with lines lc 1 lw 2");
  const SolveTrace with_fine = solve(accurate, "4 modes, ω = 0.01", "with points lc 2 pt 6");
  const double tolerance = SolveMethod{}.tolerance;

  return {
      {{.id = "8.10",
        .paper = "The condition number of the preconditioned system is at most (8.10)",
        .conditions = {at_most("ratio at ω = 0.1", condition_number(rough) / bound_8_10(rough), 1),
                       at_most("at ω = 0.01", condition_number(fine) / bound_8_10(fine), 1)},
        .remark = fmt::format("By Lanczos steps, with four modes on the {} field at m = {:.2g}.",
                              specimen.name(), usual.mass),
        .rigorous = true},
       {.id = "8.1-omega",
        .paper = "Modes with ω = 0.1 will do",
        .conditions = {at_most("condition number over that at ω = 0.01",
                               condition_number(rough) / condition_number(fine), 1.1),
                       at_most("residual", with_rough.residual, tolerance)},
        .remark = fmt::format("The search left ω from {:.2g} to {:.2g}. {} iterations, against {} at ω = "
                              "0.01 and {} without modes.",
                              std::ranges::min(rough.omegas), std::ranges::max(rough.omegas),
                              with_rough.steps.size(), with_fine.steps.size(), without.steps.size())},
       four_modes_finding(lab, original / condition_number(rough)),
       {.id = "8.4-alpha",
        .paper = "From the form (8.1), the error of α is that of Dm times √α",
        .conditions = {within_bound("error of √α / error of D", lab.certificate(), "8.4-alpha")},
        .remark = "So the error of α is at most twice that product, to first order.",
        .rigorous = true},
       {.id = "8.4-precision",
        .paper = "The matrix (8.11) needs an operator of high precision, or the solution suffers",
        .conditions = {at_least("residual with δ = 1e-4", diagnostics.solve(careless).residual, tolerance),
                       at_most("with δ = 1e-13", with_rough.residual, tolerance)}}},
      {chart("preconditioning", fmt::format("Low-mode preconditioning on the {} field", specimen.name()),
             {"iteration", "residual", "y"}, curves)}};
}

}  // namespace epsqcd::papers
