// What Overlap returns, apart from its solves.
#include <algorithm>
#include <numbers>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/geometry.hpp"
#include "verify/suite/checks.hpp"
#include "verify/truth/flux_index.hpp"

namespace epsqcd::verify {
namespace {

template <class Real>
double least_bound_of(const std::vector<Bounded<Real>>& numbers) {
  return std::ranges::min(numbers, {}, &Bounded<Real>::bound).bound;
}

template <class Real>
void record_kernel_values(Ledger& ledger, std::string_view id, std::vector<Bounded<Real>> found,
                          KnownValues exact) {
  // Levels of opposite signs may have one modulus.
  std::ranges::sort(found, {}, &Bounded<Real>::value);
  std::ranges::sort(exact.values);
  for (std::size_t k = 0; k < found.size(); ++k)
    ledger.record(id, {deviation(found[k].value, exact.values[k]), exact.error, exact.truth}, found[k].bound);
}

/// `exact` holds eigenvalues of D+ or D-, and the non-zero ones begin at `first`.
template <class Real>
void record_moduli(Trial<Real>& trial, std::string_view id, const std::vector<Bounded<Real>>& found,
                   const KnownValues& exact, int first) {
  const DigitsScope scope(max_digits);
  for (std::size_t k = 0; k < found.size(); ++k) {
    const Multiprecision modulus =
        sqrt((2 + 2 * Multiprecision(trial.parameters.s)) * exact.values[first + k]);
    const double error = trial.top() * exact.error / to_double(modulus);
    trial.ledger.record(id, {deviation(found[k].value, modulus), error, exact.truth}, found[k].bound);
  }
}

/// The fluxes, if the field is exactly a flux_field().
std::optional<std::array<int, 2>> constant_flux(const GaugeField& field) {
  const Dims& dims = field.dims();
  const auto flux = [&](int mu) {
    const double angle = std::arg(field.link(neighbour(dims, 0, mu, 1), mu + 1)[0]);
    return static_cast<int>(std::lround(angle * dims[mu] * dims[mu + 1] / (2 * std::numbers::pi)));
  };
  if (!std::ranges::equal(field.links(), flux_field(dims, flux(0), flux(2)).links())) return std::nullopt;
  return std::array{flux(0), flux(2)};
}

template <class Real>
void check_free_field(Trial<Real>& trial, const KernelSpectrum<Real>& kernel,
                      const DiracSpectrum<Real>& dirac) {
  const auto truth = free_truth(trial.field.dims(), trial.parameters);
  const auto lowest = [&truth](Hermitian which, std::size_t count) {
    const TrueValues& all = truth->eigenvalues(which);
    return KnownValues{{all.values.begin(), all.values.begin() + count}, all.error, "free field"};
  };
  record_kernel_values(trial.ledger, "free-field", kernel.eigenvalues,
                       lowest(Hermitian::kernel, kernel.eigenvalues.size()));
  // A slight twist leaves modes that no finite computation can tell from zero.
  const TrueValues& sector = truth->eigenvalues(Hermitian::minus);
  const double least =
      std::max(sector.error, dirac.paired_zero_bound * dirac.paired_zero_bound / trial.top());
  const auto zero =
      static_cast<int>(std::ranges::count_if(sector.values, [least](const auto& x) { return x <= least; }));
  record_moduli(trial, "free-field", dirac.eigenvalues,
                lowest(Hermitian::minus, zero + dirac.eigenvalues.size()), zero);
}

/// Cyclic permutations of the colours times powers of i, which transform links and fields without rounding.
std::vector<Link> exact_gauge_transformation(std::int64_t sites, std::uint64_t seed) {
  constexpr std::array<std::complex<double>, 4> powers{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
  std::vector<Link> result(sites);
  for (std::int64_t site = 0; site < sites; ++site) {
    const auto bits =
        random_bits({seed, Purpose::checking, 999}, {static_cast<std::uint64_t>(site), 0, 0, 0});
    const std::array<std::uint64_t, 3> turns{bits[0] % 4, bits[1] % 4, (8 - bits[0] % 4 - bits[1] % 4) % 4};
    for (int i = 0; i < 3; ++i) result[site][3 * i + (i + bits[2] % 3) % 3] = powers[turns[i]];
  }
  return result;
}

Columns colour_rotated(const std::vector<Link>& g, const Columns& field) {
  Columns result(field.rows(), 1);
  for (int i = 0; i < field.rows(); ++i) {
    for (int k = 0; k < 3; ++k)
      result(i, 0) += g[i / site_components][3 * (i % 3) + k] * field(i - i % 3 + k, 0);
  }
  return result;
}

template <class Real>
void check_operators(Trial<Real>& trial, Overlap<Real>& overlap) {
  const Columns field = trial.random(1);
  const double mass = trial.plan.masses.back();
  const BoundedField<Real> image = overlap.apply_dirac(field_of<Real>(field), mass, 1e-8).value();
  if (trial.oracle) {
    trial.ledger.record("apply-dirac", trial.truth().dirac(field, mass, 0).distance_to(rounded(image.field)),
                        image.bound);
    const BoundedField<Real> sign = overlap.apply_sign(field_of<Real>(field), 1e-8).value();
    trial.ledger.record("apply-sign", trial.truth().sign(field, 0).distance_to(rounded(sign.field)),
                        sign.bound);
  }
  if (!trial.plan.includes(0, 2)) return;
  const std::vector<Link> g = exact_gauge_transformation(trial.field.sites(), trial.settings.seed);
  Overlap<Real> other(trial.machines[0].backend(gauge_transformed(trial.field, g), trial.parameters),
                      trial.settings);
  const auto moved = other.apply_dirac(field_of<Real>(colour_rotated(g, field)), mass, 1e-8).value();
  const Known expected{colour_rotated(g, rounded(image.field)), 0, "identity"};
  trial.ledger.record("gauge-covariance", expected.distance_to(rounded(moved.field)),
                      image.bound + moved.bound);
}

template <class Real>
void check_zero_modes(Trial<Real>& trial, Overlap<Real>& overlap) {
  if (trial.truth().has_paired_zero_modes()) {
    trial.ledger.leave_out("zero-modes", "both chiralities have zero modes");
    return;
  }
  const ZeroModes<Real> found = overlap.zero_modes().value();
  const int count = static_cast<int>(found.modes.size());
  trial.ledger.record_equal("index", found.index < 0 ? -count : count, trial.truth().index(), lapack_truth);
  if (trial.truth().index() == 0) return;
  for (const auto& mode : found.modes) {
    const Columns unit = orthonormal(rounded(mode.field));
    trial.ledger.record("zero-modes", trial.truth().distance_from_zero_modes(unit), mode.bound);
  }
}

/// Spoils a list of saved vectors in one of five ways.
template <class Real>
void spoil(Trial<Real>& trial, std::vector<QuarkField<Real>>& vectors, int way) {
  if (vectors.size() < 2) return;
  if (way == 0) vectors.erase(vectors.begin());
  if (way == 1) vectors[0] = vectors[1];
  if (way == 2) vectors[0] = field_of<Real>(trial.random(1));
  if (way == 3) std::ranges::reverse(vectors);
  if (way == 4) {
    for (auto& vector : vectors) vector = field_of<Real>(blend(1, rounded(vector), 1e-6, trial.random(1)));
  }
}

template <class Real>
void check_spoiled_modes(Trial<Real>& trial, Overlap<Real>& overlap) {
  SavedModes<Real> saved = overlap.kernel_modes().value();
  const int way = trial.plan.turn.value_or(0) / 4;
  spoil(trial, saved.vectors, way % 5);
  spoil(trial, saved.dirac_modes, way / 5 % 5);
  Overlap<Real> misled(trial.backend, trial.settings);
  misled.start_from(saved);
  check_dirac_spectrum(trial, misled.spectrum(2).value());
  check_kernel_spectrum(trial, misled.kernel_spectrum(4).value());
  trial.ledger.cover("spoiled saved modes");
}

}  // namespace

template <class Real>
void check_kernel_spectrum(Trial<Real>& trial, const KernelSpectrum<Real>& spectrum) {
  Oracle& oracle = trial.truth();
  const int count = static_cast<int>(spectrum.eigenvalues.size());
  const Bounded<double> norm = oracle.kernel_norm();
  // Unit links attain the bound that unitarity gives, which is then closer to the norm than the truth is.
  const double limit = trial.backend->kernel_norm_limit();
  const bool attained = spectrum.norm_upper == limit && std::abs(norm.value - limit) <= 2 * norm.bound;
  if (attained) {
    trial.ledger.leave_out("kernel-norm",
                           "the bound equals the norm to within the error of the ground truth");
  } else {
    trial.ledger.record("kernel-norm", {norm.value, norm.bound, lapack_truth}, spectrum.norm_upper);
  }
  trial.ledger.record("kernel-gap", {spectrum.gap, oracle.error(Hermitian::kernel), lapack_truth},
                      std::abs(oracle.value(Hermitian::kernel, count)));
  record_kernel_values(trial.ledger, "kernel-eigenvalues", spectrum.eigenvalues,
                       oracle.values(Hermitian::kernel, count, 0.1 * least_bound_of(spectrum.eigenvalues)));
}

template <class Real>
void check_dirac_spectrum(Trial<Real>& trial, const DiracSpectrum<Real>& spectrum) {
  Oracle& oracle = trial.truth();
  const Sector sector = regular_sector(oracle.index());
  const int paired = oracle.zero_modes(sector);
  trial.ledger.record_equal("index", spectrum.index, oracle.index(), lapack_truth);
  const double disputed = oracle.value(operator_of(sector), std::min(paired, spectrum.paired_zero_modes));
  if (paired != spectrum.paired_zero_modes && std::abs(disputed) > 1e-14 &&
      std::abs(disputed) < 4 * oracle.error(operator_of(sector))) {
    trial.ledger.leave_out("spectrum", "the ground truth cannot tell an eigenvalue of D from zero");
    return;
  }
  trial.ledger.record_equal("paired-zero-modes", spectrum.paired_zero_modes, paired, lapack_truth);
  const double accuracy = 1e-3 * least_bound_of(spectrum.eigenvalues) * oracle.dirac_gap() / trial.top();
  const int count = paired + static_cast<int>(spectrum.eigenvalues.size());
  record_moduli(trial, "spectrum", spectrum.eigenvalues, oracle.values(operator_of(sector), count, accuracy),
                paired);
}

template <class Real>
void check_results(Trial<Real>& trial, Overlap<Real>& overlap) {
  Ledger& ledger = trial.ledger;
  const auto flux = constant_flux(trial.field);
  const bool free = flux == std::array{0, 0};
  const bool spectra = trial.plan.includes(Topic::spectrum);
  if (trial.oracle) {
    ledger.attempt("index", [&] {
      ledger.record_equal("index", overlap.index().value(), trial.truth().index(), lapack_truth);
    });
    ledger.attempt("spectrum of Q",
                   [&] { check_kernel_spectrum(trial, overlap.kernel_spectrum(4).value()); });
  }
  if (trial.oracle && spectra) {
    ledger.attempt("spectrum of D", [&] { check_dirac_spectrum(trial, overlap.spectrum(2).value()); });
    ledger.attempt("zero modes", [&] { check_zero_modes(trial, overlap); });
    ledger.attempt("spoiled saved modes", [&] { check_spoiled_modes(trial, overlap); });
  }
  if (free && spectra) {
    ledger.attempt("free field", [&] {
      check_free_field(trial, overlap.kernel_spectrum(4).value(), overlap.spectrum(2).value());
    });
  }
  if (flux) {
    const FluxTruth exact =
        flux_truth(trial.field.dims(), (*flux)[0], (*flux)[1], trial.parameters.s, trial.parameters.clover);
    if (exact.kernel_gap > 0) {
      ledger.attempt("index", [&] {
        ledger.record_equal("index-flux", overlap.index().value(), exact.index, "constant flux");
      });
    } else {
      ledger.leave_out("index-flux", "the flux is too strong on this lattice for its index to be certain");
    }
  }
  if (spectra) ledger.attempt("operators", [&] { check_operators(trial, overlap); });
}

template void check_kernel_spectrum(Trial<double>&, const KernelSpectrum<double>&);
template void check_kernel_spectrum(Trial<Multiprecision>&, const KernelSpectrum<Multiprecision>&);
template void check_dirac_spectrum(Trial<double>&, const DiracSpectrum<double>&);
template void check_dirac_spectrum(Trial<Multiprecision>&, const DiracSpectrum<Multiprecision>&);
template void check_results(Trial<double>&, Overlap<double>&);
template void check_results(Trial<Multiprecision>&, Overlap<Multiprecision>&);

}  // namespace epsqcd::verify
