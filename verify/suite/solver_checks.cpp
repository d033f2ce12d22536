// The linear systems of sections 7.2, 8 and 9.
#include "verify/suite/checks.hpp"
#include "verify/suite/sign_error.hpp"

namespace epsqcd::verify {
namespace {

constexpr std::string_view lanczos_truth = "Lanczos on the checked operator";
constexpr int lanczos_steps = 16;
/// Small enough for low modes to matter, and large enough for A to be regular with zero modes in it.
constexpr double preconditioned_mass = 0.05;

template <class Real>
void check_diagonal_block(Trial<Real>& trial, const SignFunction<Real>& sign) {
  Oracle& oracle = trial.truth();
  const Sector sector = opposite(regular_sector(oracle.index()));
  const int zero_modes = oracle.zero_modes(sector);
  Columns start = trial.random(1);
  if (zero_modes > 0)
    start = blend(1e-3, start, 1, columns_of(oracle.modes(operator_of(sector), zero_modes).value, 0));
  const double mass = std::max(trial.plan.masses.back(), 1e-3);
  const Dirac<Real> dirac(sign, mass);
  const auto op = dirac.diagonal_block(sector);
  const SignLevel<Real> level = sign.level(1e-7, Precision::full);
  const SpectralEnds ends = spectral_ends(
      on_columns(*trial.backend, [&](const Block& x) { return dirac.approx_apply(op, x, level); }),
      [sector](const Columns& x) { return in_sector(x, sector); }, start, lanczos_steps);
  // Some fields attain the bound, so the error of the operator widens it.
  const double error = trial.top() * level.approx_error;
  trial.ledger.record("7.2-condition", {ends.highest / ends.lowest, 0, lanczos_truth},
                      (trial.top() + error) / (mass - error), fmt::format("mass {:.3g}", mass));
}

template <class Real>
void check_alphas(Trial<Real>& trial, const Dirac<Real>& dirac, Sector sector, const Columns& vectors) {
  constexpr double accuracy = 1e-3;
  const LowModes<Real> low = approx_low_modes(dirac, sector, block_of(*trial.backend, vectors), {}, accuracy);
  const double omega = trial.top() / 2 * dirac.sign().level(accuracy, Precision::full).approx_error;
  const Known exact = trial.truth().dirac(rounded(*trial.backend, low.vectors), 0, omega);
  for (int k = 0; k < low.vectors.size(); ++k) {
    const double root = std::sqrt(trial.top() * to_double(low.values[k]));
    trial.ledger.record(
        "8.4-alpha", {std::abs(root - length(columns_of(exact.value, k))), exact.error, exact.truth}, omega);
  }
}

template <class Real>
void check_carried_direction(Trial<Real>& trial, const PositiveSystem<Real>& system, Sector sector) {
  const Backend<Real>& backend = *trial.backend;
  const Algebra<Real> algebra(backend);
  const SignLevel<Real> level = system.sign->level(1e-2, Precision::full);
  const auto direction = [&](const Columns& x) {
    Block vector = block_of(backend, x);
    Block image = system.approx_apply(vector, level);
    return Direction{std::move(vector), std::move(image)};
  };
  const Columns g = orthonormal(in_sector(trial.random(1), sector));
  const Direction steepest = direction(g);
  // A last direction that violates both relations, at 45 degrees to g.
  const Columns last = blend(1, orthonormal(without(g, rounded(backend, steepest.image))), 1, g);
  const Direction p = carried_direction(algebra, direction(g), direction(last));
  const Columns step = blend(1, rounded(backend, p.vector), -1, g);
  // Each relation passes through two quotients of scalar products and two sums of fields, and is measured
  // by a sum in double precision. CG takes real parts throughout.
  const Rounding rounding = algebra.rounding();
  const double bound = (8 * (rounding.sum + 4 * rounding.unit) + 2 * trial.dimension() * double_unit) *
                       std::pow(1 + length(step), 2);
  trial.ledger.record("9.15", {std::abs(overlaps(step, g)(0, 0).real()), 0, "identity"}, bound,
                      "first relation");
  trial.ledger.record("9.15",
                      {std::abs(overlaps(step, rounded(backend, p.image))(0, 0).real()), 0, "identity"},
                      bound * system.highest, "second relation");
}

}  // namespace

template <class Real>
void check_adapted_solver(Trial<Real>& trial, const PositiveSystem<Real>& system, Sector sector,
                          double mass) {
  const Backend<Real>& backend = *trial.backend;
  const SignLevel<Real> level = system.sign->level(1e-3, Precision::full);
  const Columns worst = worst_in_sector(trial, *system.sign, level, sector);
  const double rounding = enclose_approximation(*system.sign, level.polynomial, worst).radii[0];
  const double tau = system.sensitivity * (level.polynomial->error + rounding);
  // The exact A in its original form, with Dm^+ = gamma5 Dm gamma5.
  const Known once = trial.truth().dirac(worst, mass, tau);
  Known twice = trial.truth().dirac(by_chirality(once.value, 1, -1), mass, tau);
  twice = {by_chirality(twice.value, 1, -1),
           twice.error + trial.top() * (once.error + trial.top() * double_unit), twice.truth};
  trial.ledger.record(
      "9.12", twice.distance_to(rounded(backend, system.approx_apply(block_of(backend, worst), level))), tau,
      fmt::format("degree {}", level.polynomial->degree()));

  CgControl control;
  control.observer = [&](const CgStep& step) {
    trial.ledger.record(
        "9.3-control", {step.tau * step.solution / step.residual, 0, "the solver's own norms"},
        std::nextafter(1.0, 0.0), fmt::format("system {}, degree {}", step.cycle, step.degree));
  };
  const Block sources = block_of(backend, in_sector(trial.random(4), sector));
  static_cast<void>(solve_adapted(system, sources, std::vector<double>(sources.size(), 1e-8), control));
  check_carried_direction(trial, system, sector);
}

template <class Real>
void check_preconditioner(Trial<Real>& trial, const Dirac<Real>& dirac, Sector sector, const Columns& vectors,
                          const Columns& next) {
  const Backend<Real>& backend = *trial.backend;
  check_diagonal_block(trial, dirac.sign());
  check_alphas(trial, dirac, sector, vectors);

  constexpr double accuracy = 1e-7;
  const LowModes<Real> low = approx_low_modes(dirac, sector, block_of(backend, vectors), {}, accuracy);
  const Dirac<Real> massive(dirac.sign(), preconditioned_mass);
  const ChiralOperator<Real> normal = massive.normal(sector);
  const ChiralSystem<Real> system(massive, normal, low);
  const SignLevel<Real> level = dirac.sign().level(accuracy, Precision::full);
  const double tau = massive.sensitivity(normal) * level.approx_error;
  const Columns start = blend(1, next, 0.01, trial.random(1));
  const auto ends_of = [&](const PositiveSystem<Real>& positive) {
    return spectral_ends(
        on_columns(backend, [&](const Block& x) { return positive.approx_apply(x, level); }),
        [&](const Columns& x) { return without(vectors, in_sector(x, sector)); }, start, lanczos_steps);
  };
  const double lowest = std::max(to_double(low.values.front()), 0.0);
  const LowModes<Real> none{.sector = sector, .lowest = lowest, .next = lowest};
  const ChiralSystem<Real> original(massive, normal, none);

  const double gamma = normal.approx_eigenvalue(to_double(low.values.back()));
  const double beside = ends_of(original.preconditioned()).lowest;
  trial.ledger.record("8.3", {gamma, 2 * tau, lanczos_truth}, beside);
  double least = std::min(gamma, beside);  // eq. (8.10) presumes eq. (8.3)
  const std::vector<double> residuals = dirac.algebra().approx_norms(low.residuals);
  for (int k = 0; k < low.vectors.size(); ++k) {
    least -= std::pow(to_double(normal.scale.value) * residuals[k], 2) /
             normal.approx_eigenvalue(to_double(low.values[k]));
  }
  const SpectralEnds ends = ends_of(system.preconditioned());
  const double condition = ends.highest / ends.lowest;
  trial.ledger.record("8.10",
                      {std::abs(condition), std::abs(2 * tau * condition / ends.lowest), lanczos_truth},
                      trial.top() * trial.top() / least, fmt::format("{} modes", low.vectors.size()));

  check_adapted_solver(trial, original.preconditioned(), sector, preconditioned_mass);
}

template void check_adapted_solver(Trial<double>&, const PositiveSystem<double>&, Sector, double);
template void check_adapted_solver(Trial<Multiprecision>&, const PositiveSystem<Multiprecision>&, Sector,
                                   double);
template void check_preconditioner(Trial<double>&, const Dirac<double>&, Sector, const Columns&,
                                   const Columns&);
template void check_preconditioner(Trial<Multiprecision>&, const Dirac<Multiprecision>&, Sector,
                                   const Columns&, const Columns&);

}  // namespace epsqcd::verify
