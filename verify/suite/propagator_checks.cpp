// The solves of Overlap: section 7, and the correlators of section 2.
#include "core/lattice/geometry.hpp"
#include "verify/suite/checks.hpp"
#include "verify/suite/true_correlators.hpp"

namespace epsqcd::verify {
namespace {

/// Up to this mass, an exact propagator also gives the left-handed one at mass 0.
constexpr double nearly_massless = 1e-5;

std::string solve_place(double mass, const SolveReport& report) {
  return fmt::format("mass {:.3g}, {} zero modes separated", mass, report.separated_zero_modes);
}

std::string_view solution_id(const SolveReport& report) {
  return report.separated_zero_modes > 0 ? "solution-separated" : "solution";
}

// Eq. (3.1) gives (top + m) Re (eta, psi) = m top |psi|^2 + |eta|^2, with top = 2 / abar.
template <class Real>
void check_ward_identity(Trial<Real>& trial, const Propagator<Real>& propagator) {
  const Interval mass = propagator.mass;
  const Interval top = 2 * (1 + Interval(trial.parameters.s));
  Interval defect = site_components;
  Interval bound = 0;
  for (int j = 0; j < site_components; ++j) {
    defect += -(top + mass) * Interval::around(propagator.columns[j].field[j].real());
    bound += (top + mass) * propagator.columns[j].bound;
  }
  for (const Bounded<Real>& slice : propagator.pion) {
    defect += mass * top * Interval::around(slice.value);
    bound += mass * top * slice.bound;
  }
  trial.ledger.record("ward-identity", {abs(defect).upper(), 0, "identity"}, bound.upper(),
                      solve_place(propagator.mass, propagator));
}

template <class Real>
void check_solution(Trial<Real>& trial, Overlap<Real>& overlap, double mass, const SolverOptions& options) {
  const Columns source = trial.random(1);
  const Solution<Real> solution = overlap.solve({field_of<Real>(source)}, mass, options).value();
  const Columns found = rounded(solution.columns[0].field);
  const std::string where = solve_place(mass, solution);
  trial.ledger.record(solution_id(solution), trial.truth().solve(source, mass).distance_to(found),
                      solution.columns[0].bound, where);
  Known image = trial.truth().dirac(found, mass, 0);
  if constexpr (!std::is_same_v<Real, double>) image.error += trial.top() * double_unit * length(found);
  trial.ledger.record("full-residual", image.distance_to(source), solution.full_residual, where);
  // Otherwise the residual is that of the remainder.
  if (solution.separated_zero_modes == 0)
    trial.ledger.record("residual", image.distance_to(source), solution.residual, where);
}

// At an eigenvalue lambda of D, the left-handed blocks are proportional to
// (1 - m / top) / (m^2 + (1 - m^2 / top^2) |lambda|^2), so that the rest of the way to mass 0 is of order
// m^2.
template <class Real>
void check_massless(Trial<Real>& trial, Overlap<Real>& overlap, double mass, PropagatorOptions options) {
  if (trial.truth().has_paired_zero_modes()) {
    trial.ledger.leave_out("solution-massless", "both chiralities have zero modes");
    return;
  }
  Known exact = trial.truth().propagator(mass);
  const Columns blocks = left_handed_part(exact.value);
  const double factor = 1 / (1 - mass / trial.top());
  const double relative = std::pow(mass / trial.truth().dirac_gap(), 2) + 4 * double_unit;
  exact = {blend(factor, blocks, 0, blocks), factor * (exact.error + relative * length(blocks)), exact.truth};
  options.tolerance = std::clamp(1e4 * relative, 1e-9, 0.1);
  options.left_handed = true;
  check_propagator(trial, overlap.propagators({0}, options).value()[0], exact);
}

}  // namespace

template <class Real>
void check_propagator(Trial<Real>& trial, const Propagator<Real>& propagator, const Known& exact) {
  const bool left_handed = propagator.pion.empty();
  const std::string where = solve_place(propagator.mass, propagator);
  const Known kept{left_handed ? left_handed_part(exact.value) : exact.value, exact.error, exact.truth};
  std::string_view id = solution_id(propagator);
  if (left_handed) id = propagator.mass == 0 ? "solution-massless" : "solution-left-handed";
  for (int j = 0; j < site_components; ++j) {
    const BoundedField<Real>& column = propagator.columns.at(j);
    trial.ledger.record(id, kept.column(j).distance_to(rounded(column.field)), column.bound, where);
  }

  const TrueCorrelators correlators = true_correlators(exact, trial.field.dims()[time_direction]);
  const auto compare = [&](std::string_view name, const auto& found, const auto& truth) {
    for (std::size_t t = 0; t < truth.size(); ++t) {
      const double error = std::abs(to_double(found.at(t).value - truth[t].value));
      trial.ledger.record(name, {error, truth[t].bound, exact.truth}, found[t].bound, where);
    }
  };
  compare("left-current", propagator.left_current, correlators.left_current);
  for (std::size_t t = 0; t < correlators.weak_plus.size(); ++t) {
    compare("weak", propagator.weak_plus.at(t), correlators.weak_plus[t]);
    compare("weak", propagator.weak_minus.at(t), correlators.weak_minus[t]);
  }
  if (left_handed) return;
  compare("pion", propagator.pion, correlators.pion);
  const std::array mesons{&propagator.scalar, &propagator.vector, &propagator.axial, &propagator.axial_pion};
  for (int k = 0; k < 4; ++k) compare("mesons", *mesons[k], correlators.mesons[k]);
  check_ward_identity(trial, propagator);
}

template <class Real>
void check_solves(Trial<Real>& trial, Overlap<Real>& overlap) {
  Ledger& ledger = trial.ledger;
  PropagatorOptions options;
  options.weak = options.keep_columns = true;
  if (!trial.oracle) {
    ledger.attempt("propagator", [&] {
      check_ward_identity(trial, overlap.propagators({trial.plan.masses.back()}, options).value()[0]);
    });
    return;
  }
  const auto check = [&](std::string_view part, double mass, const PropagatorOptions& chosen) {
    ledger.attempt(part, [&] {
      check_propagator(trial, overlap.propagators({mass}, chosen).value()[0], trial.truth().propagator(mass));
    });
  };
  for (const double mass : trial.plan.masses) {
    check("propagator", mass, options);
    // A loose tolerance leaves an error that is mostly the residual's, and so tries that bound.
    PropagatorOptions other = options;
    other.tolerance = 1e-6;
    if (mass <= nearly_massless) {
      ledger.attempt("massless propagator", [&] { check_massless(trial, overlap, mass, options); });
      continue;
    }
    if (trial.plan.includes(1, 2)) {
      // The mass in the middle is solved last, from the solutions at both others.
      ledger.attempt("propagator from earlier masses", [&] {
        const std::vector masses{mass, 0.5 * mass, std::min(1.5 * mass, 2 + 2 * trial.parameters.s)};
        check_propagator(trial, overlap.propagators(masses, other).value()[0],
                         trial.truth().propagator(mass));
      });
    }
    other.separate_zero_modes = mass < 0.005 ? Use::never : Use::always;
    if (trial.plan.includes(0, 2)) check("propagator by the other method", mass, other);
    other.left_handed = true;
    if (trial.plan.includes(1, 2)) check("left-handed propagator", mass, other);
  }
  SolverOptions solver;
  solver.separate_zero_modes = Use::never;
  const double mass = std::max(trial.plan.masses.back(), 1e-3);
  if (trial.plan.includes(0, 2))
    ledger.attempt("solve", [&] { check_solution(trial, overlap, mass, solver); });
  if (trial.plan.includes(1, 2) && trial.truth().index() != 0) {
    ledger.attempt("solve with separated zero modes", [&] {
      check_solution(trial, overlap, trial.plan.masses.front(), {.separate_zero_modes = Use::always});
    });
  }
  solver.solver = Solver::adapted;
  if (trial.plan.includes(0, 4))
    ledger.attempt("the paper's solve", [&] { check_solution(trial, overlap, mass, solver); });
  solver.solver = Solver::plain;
  solver.tolerance = 1e-6;
  if (trial.plan.includes(1, 2))
    ledger.attempt("plain solve", [&] { check_solution(trial, overlap, mass, solver); });
}

template void check_propagator(Trial<double>&, const Propagator<double>&, const Known&);
template void check_propagator(Trial<Multiprecision>&, const Propagator<Multiprecision>&, const Known&);
template void check_solves(Trial<double>&, Overlap<double>&);
template void check_solves(Trial<Multiprecision>&, Overlap<Multiprecision>&);

}  // namespace epsqcd::verify
