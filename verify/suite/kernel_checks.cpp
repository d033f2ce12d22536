// The low modes of Q: section 5.1 and appendix C.
#include <algorithm>
#include <numeric>

#include "core/certify/kernel/norm.hpp"
#include "core/numerics/lapack.hpp"
#include "verify/suite/checks.hpp"

namespace epsqcd::verify {
namespace {

template <class Real>
Columns kernel_image(const Backend<Real>& backend, const Columns& fields) {
  return rounded(backend, backend.kernel(block_of(backend, fields)));
}

/// The columns whose values have this sign.
Columns of_sign(const Columns& vectors, const std::vector<double>& values, int sign) {
  std::vector<Columns> chosen{Columns(vectors.rows(), 0)};
  for (int k = 0; k < vectors.columns(); ++k) {
    if (sign * values[k] > 0) chosen.push_back(columns_of(vectors, k));
  }
  return side_by_side(chosen);
}

/// |P - E| for the projectors onto two orthonormal sets.
double projector_distance(const Columns& a, const Columns& b) {
  if (a.columns() != b.columns()) return 1;
  return std::max(spectral_norm(without(a, b)), spectral_norm(without(b, a)));
}

template <class Real>
void check_ritz_values(Trial<Real>& trial, const KernelModes<Real>& modes, const ModeSample& sample) {
  const int count = modes.basis.size();
  const Columns basis = orthonormal(sample.vectors);
  const double rho = spectral_norm(without(basis, kernel_image(*trial.backend, basis)));
  const double rho_error =
      std::sqrt(count) * (trial.backend->rounding(Precision::full).kernel + 32 * double_unit);
  trial.ledger.record("5.2-rho", {rho, rho_error, "Q of the backend"}, modes.radius, sample.name);

  KnownValues exact = trial.truth().values(Hermitian::kernel, count, 0);
  std::vector<double> values = sample.values;
  std::ranges::sort(values);
  std::ranges::sort(exact.values);
  for (int k = 0; k < count; ++k) {
    const Measurement shift{deviation(values[k], exact.values[k]), exact.error, exact.truth};
    trial.ledger.record("lemma-5.1", shift, modes.radius, sample.name);
    if (sample.ritz) trial.ledger.record("lemma-5.1-rho", shift, rho + rho_error, sample.name);
  }
}

template <class Real>
void check_flip(Trial<Real>& trial, double flip, const ModeSample& sample) {
  Columns signed_modes = sample.vectors;
  for (int k = 0; k < signed_modes.columns(); ++k) {
    for (int i = 0; i < signed_modes.rows(); ++i) signed_modes(i, k) *= sample.values[k] > 0 ? 1 : -1;
  }
  const Matrix<double> worst =
      worst_combination(blend(1, trial.truth().approx_sign(sample.vectors), -1, signed_modes));
  Known exact = trial.truth().sign(times(sample.vectors, worst), flip);
  exact.error += 8 * double_unit * std::sqrt(signed_modes.columns());  // of the two combinations
  trial.ledger.record("flip", exact.distance_to(times(signed_modes, worst)), flip, sample.name);
}

}  // namespace

Established<KernelGap> true_gap(const Oracle& oracle, int count) {
  const Bounded<double> norm = oracle.kernel_norm();
  const Interval next = abs(Interval::around(oracle.value(Hermitian::kernel, count)));
  return from_truth(KernelGap{count, (next - oracle.error(Hermitian::kernel)).lower(),
                              (Interval(norm.value) + norm.bound).upper()});
}

template <class Real>
ModeSample spoiled(Trial<Real>& trial, ModeSample modes, bool ritz) {
  const int count = modes.vectors.columns();
  const double edge = true_gap(trial.truth(), count)->edge;
  // Residuals of about half of what still tells the modes from zero and from the rest of the spectrum.
  const double room = std::min(std::abs(modes.values.front()), edge - std::abs(modes.values.back()));
  const Columns& toward = ritz ? modes.next : modes.vectors;
  const Columns error =
      blend(1, times(toward, trial.random(toward.columns(), count)), 0.01, trial.random(count));
  const double size = 0.35 * room / (length(kernel_image(*trial.backend, error)) + edge * length(error));
  modes.vectors = blend(1, modes.vectors, std::min(size, 0.1 / length(error)), error);
  modes.name = ritz ? "poor Ritz vectors" : "mixed modes";
  modes.ritz = ritz;
  if (!ritz) return modes;
  const Columns basis = orthonormal(modes.vectors);
  Matrix<double> projected = overlaps(basis, kernel_image(*trial.backend, basis));
  const std::vector<double> values = lapack::diagonalise(projected);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&values](int k) { return std::abs(values[k]); });
  std::vector<Columns> rotation;
  for (int k = 0; k < count; ++k) {
    rotation.push_back(columns_of(projected, order[k]));
    modes.values[k] = values[order[k]];
  }
  modes.vectors = times(basis, side_by_side(rotation));
  return modes;
}

template <class Real>
void check_kernel_modes(Trial<Real>& trial, const SignFunction<Real>& sign, const ModeSample& modes) {
  check_ritz_values(trial, *sign.modes(), modes);
  const ProjectorError& bounds = sign.projector_error();
  const int count = sign.modes()->basis.size();
  const Known exact = trial.truth().modes(Hermitian::kernel, count);
  std::vector<double> exact_values;
  for (const auto& value : trial.truth().values(Hermitian::kernel, count, 0).values)
    exact_values.push_back(to_double(value));
  const double error =
      std::sqrt(count) * (exact.error / std::ranges::min(bounds.distances) + 8 * double_unit);
  const auto record = [&](std::string_view id, double measured, double bound) {
    trial.ledger.record(id, {measured, error, exact.truth}, bound, modes.name);
  };

  for (const int side : {1, -1}) {
    const Columns found = orthonormal(of_sign(modes.vectors, modes.values, side));
    const Columns true_modes = of_sign(exact.value, exact_values, side);
    if (found.columns() == 0) continue;
    for (int k = 0; k < count; ++k) {
      if (side * modes.values[k] > 0) {
        record("C.3", length(without(true_modes, columns_of(modes.vectors, k))),
               sign.modes()->residuals[k] / bounds.distances[k]);
      }
    }
    const double kappa = side > 0 ? bounds.kappa_plus : bounds.kappa_minus;
    const double distance = projector_distance(found, true_modes);
    record("C.5", spectral_norm(without(true_modes, found)), kappa);
    record("C.5-projectors", distance, kappa);
    if (!std::isinf(lemma_5_2(kappa, count))) record("lemma-5.2", distance, lemma_5_2(kappa, count));
  }
  record("tilt", projector_distance(orthonormal(modes.vectors), exact.value), bounds.tilt);
  check_flip(trial, bounds.flip, modes);
}

template <class Real>
void check_kernel_refusals(Trial<Real>& trial, const ModeSample& modes) {
  Settings settings = trial.settings;
  if (settings.assurance == Assurance::estimated) settings.assurance = Assurance::probable;
  Context<Real> context(*trial.backend, settings);
  const KernelGap gap = *true_gap(trial.truth(), modes.vectors.columns());
  constexpr double hair = 1e-6;
  const bool small_norm = certify_kernel_norm(context, 0.97 * gap.norm, (1 - hair) * gap.norm).has_value();
  trial.ledger.record_equal("false-norm", small_norm, 0, lapack_truth);
  const auto wide_gap =
      certify_kernel_gap(context, enclosed_modes(context.algebra(), modes), (1 + hair) * gap.edge,
                         1.05 * gap.edge, from_truth(KernelNorm{gap.norm}));
  trial.ledger.record_equal("false-gap", wide_gap.has_value(), 0, lapack_truth);
}

template ModeSample spoiled(Trial<double>&, ModeSample, bool);
template ModeSample spoiled(Trial<Multiprecision>&, ModeSample, bool);
template void check_kernel_modes(Trial<double>&, const SignFunction<double>&, const ModeSample&);
template void check_kernel_modes(Trial<Multiprecision>&, const SignFunction<Multiprecision>&,
                                 const ModeSample&);
template void check_kernel_refusals(Trial<double>&, const ModeSample&);
template void check_kernel_refusals(Trial<Multiprecision>&, const ModeSample&);

}  // namespace epsqcd::verify
