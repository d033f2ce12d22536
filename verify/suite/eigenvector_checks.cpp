// The eigenvectors of D, their densities, and the correlators that are averaged over them.
#include <numeric>

#include "core/lattice/geometry.hpp"
#include "verify/suite/checks.hpp"
#include "verify/suite/true_eigenvectors.hpp"

namespace epsqcd::verify {
namespace {

/// So loose that the errors are mostly those of the search, which tries the bounds.
constexpr double trial_vector_accuracy = 1e-4;

/// The sum over the columns of weight psi^+ psi on each site, with a sign for the negative chirality.
std::vector<double> site_sums(const Columns& vectors, double weight, int sign) {
  std::vector<double> sums(vectors.rows() / site_components);
  for (int j = 0; j < vectors.columns(); ++j) {
    for (int i = 0; i < vectors.rows(); ++i)
      sums[i / site_components] +=
          weight * (i % site_components < site_components / 2 ? 1 : sign) * std::norm(vectors(i, j));
  }
  return sums;
}

template <class Real>
double summed_error(const Density<Real>& found, const std::vector<double>& exact) {
  double sum = 0;
  for (std::size_t site = 0; site < exact.size(); ++site)
    sum += std::abs(to_double(found.values.at(site)) - exact[site]);
  return sum;
}

/// `exact` spans the cluster of the mode.
template <class Real>
void check_mode(Ledger& ledger, const Eigenvector<Real>& mode, const Columns& exact,
                std::complex<double> eigenvalue, const TrueEigenvectors& all) {
  const double error = 4 * all.error;
  ledger.record("eigenvectors", {length(without(exact, rounded(mode.field))), error, all.truth}, mode.bound);
  if (eigenvalue != 0.0) {
    const std::complex found(to_double(mode.eigenvalue.real()), to_double(mode.eigenvalue.imag()));
    ledger.record("complex-eigenvalues", {std::abs(found - eigenvalue), all.error, all.truth},
                  mode.eigenvalue_bound);
  }
  const std::vector<double> scalar = site_sums(exact, 1.0 / exact.columns(), 1);
  ledger.record("densities", {summed_error(mode.scalar, scalar), error, all.truth}, mode.scalar.bound);
  ledger.record("densities",
                {summed_error(mode.chiral, site_sums(exact, 1.0 / exact.columns(), -1)), error, all.truth},
                mode.chiral.bound);
  double participation = 0;
  for (const double value : scalar) participation += static_cast<double>(scalar.size()) * value * value;
  ledger.record(
      "participation",
      {std::abs(to_double(mode.participation.value) - participation), 2 * participation * error, all.truth},
      mode.participation.bound);
}

}  // namespace

template <class Real>
void check_eigenvectors(Trial<Real>& trial, const Eigenvectors<Real>& found) {
  Ledger& ledger = trial.ledger;
  const auto count = static_cast<int>(found.modes.size());
  const TrueEigenvectors exact = true_eigenvectors(trial.truth(), trial.dimension(), trial.top(), count);
  ledger.record_equal("index", (found.index < 0 ? -1 : 1) * static_cast<int>(found.zero_modes.size()),
                      trial.truth().index(), lapack_truth);
  for (const Eigenvector<Real>& mode : found.zero_modes) check_mode(ledger, mode, exact.zero_modes, 0, exact);
  std::vector<double> charge = site_sums(exact.zero_modes, 1, -1);
  for (int k = 0; k < count; ++k) {
    const Eigenvector<Real>& mode = found.modes[k];
    const auto size =
        static_cast<int>(std::ranges::count(found.modes, mode.cluster, &Eigenvector<Real>::cluster));
    check_mode(ledger, mode, columns_of(exact.modes, mode.cluster, size), exact.eigenvalues[k], exact);
    const auto pair =
        site_sums(columns_of(exact.modes, k), 2 * (1 - exact.eigenvalues[k].real() / trial.top()), -1);
    for (std::size_t site = 0; site < charge.size(); ++site) charge[site] += pair[site];
  }
  const double error = 4 * (2 * count + exact.zero_modes.columns()) * exact.error;
  ledger.record("charge", {summed_error(found.charge, charge), error, exact.truth}, found.charge.bound);
  const int slices = trial.field.dims()[time_direction];
  for (int t = 0; t < slices; ++t) {
    const auto sites = std::ssize(charge) / slices;
    const double sum = std::accumulate(charge.begin() + t * sites, charge.begin() + (t + 1) * sites, 0.0);
    const Bounded<Real>& slice = found.charge_by_slice.at(t);
    ledger.record("charge", {std::abs(to_double(slice.value) - sum), error, exact.truth}, slice.bound);
  }
}

template <class Real>
void check_averages(Trial<Real>& trial, const AveragedCorrelators<Real>& found, double mass,
                    Averaging average) {
  const AveragedCorrelators<double> exact = true_averages(
      trial.truth(), true_eigenvectors(trial.truth(), trial.dimension(), trial.top(), found.low_modes),
      trial.field.dims()[time_direction], trial.top(), mass, average);
  const auto compare = [&](const char* name, const auto& values, const auto& truth) {
    for (std::size_t t = 0; t < truth.size(); ++t) {
      trial.ledger.record(
          average == Averaging::low ? "averaged-low" : "averaged-mixed",
          {std::abs(to_double(values.at(t).value) - truth[t].value), truth[t].bound, lapack_truth},
          values[t].bound, fmt::format("{}, mass {:.3g}", name, mass));
    }
  };
  compare("left_current", found.left_current, exact.left_current);
  if (found.pion.empty()) return;
  compare("pion", found.pion, exact.pion);
  compare("scalar", found.scalar, exact.scalar);
  compare("vector", found.vector, exact.vector);
  compare("axial", found.axial, exact.axial);
  compare("axial_pion", found.axial_pion, exact.axial_pion);
}

template <class Real>
void check_low_mode_results(Trial<Real>& trial, Overlap<Real>& overlap) {
  Ledger& ledger = trial.ledger;
  if (trial.truth().has_paired_zero_modes()) {
    ledger.leave_out("eigenvectors, and averages over them", "both chiralities have zero modes");
    return;
  }
  constexpr int pairs = 2;
  ledger.attempt("eigenvectors", [&] {
    check_eigenvectors(trial, overlap.eigenvectors(pairs, trial_vector_accuracy).value());
  });
  if (trial.field.sites() > max_averaged_sites) {
    ledger.leave_out("averaged-low, averaged-mixed",
                     fmt::format("the inverse of Dm is formed on up to {} sites", max_averaged_sites));
    return;
  }
  PropagatorOptions options;
  options.tolerance = 1e-7;
  options.low_modes = pairs;
  options.low_mode_accuracy = trial_vector_accuracy;
  for (const Averaging average : {Averaging::low, Averaging::mixed}) {
    if (!trial.plan.includes(average == Averaging::low ? 0 : 1, 2)) continue;
    options.average = average;
    // All channels take ten times the solves, so they have their turn less often, and never in MPFR.
    options.left_handed =
        average == Averaging::mixed && !(std::is_same_v<Real, double> && trial.plan.includes(1, 4));
    ledger.attempt("averages", [&] {
      for (const Propagator<Real>& one : overlap.propagators(trial.plan.masses, options).value())
        check_averages(trial, one.averaged.value_or(AveragedCorrelators<Real>{pairs}), one.mass, average);
    });
  }
}

template void check_eigenvectors(Trial<double>&, const Eigenvectors<double>&);
template void check_averages(Trial<double>&, const AveragedCorrelators<double>&, double, Averaging);
template void check_low_mode_results(Trial<double>&, Overlap<double>&);
template void check_low_mode_results(Trial<Multiprecision>&, Overlap<Multiprecision>&);

}  // namespace epsqcd::verify
