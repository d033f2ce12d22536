// The fast backend's results against the reference backend's, on a lattice too large for a dense truth.
#include <algorithm>

#include "core/lattice/geometry.hpp"
#include "verify/suite/checks.hpp"

namespace epsqcd::verify {
namespace {

/// What is asked of the reference. The bounds under test are a million times wider or more.
constexpr double reference_accuracy = 1e-17;
/// Eigenvalues of D are far more accurate than their vectors, so this relative accuracy is enough.
constexpr double reference_spectrum_accuracy = 1e-12;

using Reference = Overlap<Multiprecision>;

Known known_from(std::span<const BoundedField<Multiprecision>> fields) {
  Known known{{}, 0, reference_truth};
  std::vector<Columns> columns;
  for (const auto& [field, bound] : fields) {
    columns.push_back(rounded(field));
    known.error = max(Interval(known.error), bound).upper();
  }
  known.value = side_by_side(columns);
  return known;
}

Known known_from(const BoundedField<Multiprecision>& field) { return known_from({&field, 1}); }

/// Both lists are in the same order.
void record_values(Ledger& ledger, std::string_view id, const std::vector<Bounded<double>>& found,
                   const std::vector<Bounded<Multiprecision>>& exact) {
  for (std::size_t k = 0; k < found.size(); ++k)
    ledger.record(id, {deviation(found[k].value, exact.at(k).value), exact[k].bound, reference_truth},
                  found[k].bound);
}

void compare_kernel_spectra(Ledger& ledger, Overlap<double>& fast, Reference& reference) {
  KernelSpectrum<double> found = fast.kernel_spectrum(4).value();
  const auto count = static_cast<int>(found.eigenvalues.size());
  auto exact = reference.kernel_spectrum(count + 1, reference_accuracy).value().eigenvalues;
  ledger.record("kernel-gap", {found.gap, exact[count].bound + 16 * double_unit, reference_truth},
                std::abs(to_double(exact[count].value)));
  // Levels of opposite signs may have one modulus.
  exact.resize(count);
  std::ranges::sort(exact, {}, &Bounded<Multiprecision>::value);
  std::ranges::sort(found.eigenvalues, {}, &Bounded<double>::value);
  record_values(ledger, "kernel-eigenvalues", found.eigenvalues, exact);
}

void compare_operators(Trial<double>& trial, Overlap<double>& fast, Reference& reference) {
  const Columns x = trial.random(1);
  const double mass = trial.plan.masses.back();
  const auto record = [&](std::string_view id, const auto& found, const auto& exact) {
    trial.ledger.record(id, known_from(exact.value()).distance_to(rounded(found.value().field)),
                        found.value().bound);
  };
  record("apply-sign", fast.apply_sign(field_of<double>(x), 1e-8),
         reference.apply_sign(field_of<Multiprecision>(x), reference_accuracy));
  record("apply-dirac", fast.apply_dirac(field_of<double>(x), mass, 1e-8),
         reference.apply_dirac(field_of<Multiprecision>(x), mass, reference_accuracy));
}

void compare_dirac_spectra(Ledger& ledger, Overlap<double>& fast, Reference& reference) {
  const DiracSpectrum<double> found = fast.spectrum(2).value();
  const DiracSpectrum<Multiprecision> exact = reference.spectrum(2, reference_spectrum_accuracy).value();
  ledger.record_equal("index", found.index, exact.index, reference_truth);
  if (exact.index != 0) ledger.cover("non-zero index");
  if (found.paired_zero_modes != exact.paired_zero_modes) {
    ledger.leave_out("spectrum", "the reference tells modes from zero that double precision cannot");
    return;
  }
  record_values(ledger, "spectrum", found.eigenvalues, exact.eigenvalues);
  if (exact.index == 0 || exact.paired_zero_modes > 0) return;
  const Known null = known_from(reference.zero_modes(reference_accuracy).value().modes);
  // The span of k fields is off by at most the root of k times their errors. The projection rounds as well.
  const double error = std::abs(exact.index) * (2 * null.error + 64 * double_unit);
  for (const auto& mode : fast.zero_modes().value().modes) {
    const Columns rest = without(null.value, without(null.value, rounded(mode.field)));
    ledger.record("zero-modes", {length(rest), error, reference_truth}, mode.bound);
  }
}

void compare_propagators(Trial<double>& trial, Overlap<double>& fast, Reference& reference) {
  PropagatorOptions options;
  options.keep_columns = true;
  options.tolerance = reference_accuracy;
  const auto exact = reference.propagators(trial.plan.masses, options).value();
  options.weak = true;
  options.tolerance = SolverOptions{}.tolerance;
  for (const Propagator<Multiprecision>& truth : exact) {
    const Propagator<double> found = fast.propagators({truth.mass}, options).value()[0];
    check_propagator(trial, found, known_from(truth.columns));
    const auto column = field_of<Multiprecision>(rounded(found.columns[0].field));
    Columns source(trial.dimension(), 1);
    source(0, 0) = 1;
    const Known image = known_from(reference.apply_dirac(column, truth.mass, reference_accuracy).value());
    trial.ledger.record("full-residual", image.distance_to(source), found.full_residual,
                        fmt::format("mass {:.3g}", truth.mass));
  }
}

}  // namespace

void check_against_reference(Trial<double>& trial, Overlap<double>& overlap, int threads) {
  const DigitsScope scope(ReferenceOptions{}.digits);
  // The truth draws its own vectors, and does not take the finders' word.
  Settings settings{.seed = trial.settings.seed + 1, .progress = trial.settings.progress};
  settings.low_memory = trial.settings.low_memory;
  Reference reference(reference_backend(trial.field, trial.parameters, {.threads = threads}), settings);
  Ledger& ledger = trial.ledger;
  ledger.attempt("propagator against the reference", [&] { compare_propagators(trial, overlap, reference); });
  ledger.attempt("operators against the reference", [&] { compare_operators(trial, overlap, reference); });
  ledger.attempt("spectrum of D against the reference",
                 [&] { compare_dirac_spectra(ledger, overlap, reference); });
  ledger.attempt("spectrum of Q against the reference",
                 [&] { compare_kernel_spectra(ledger, overlap, reference); });
}

}  // namespace epsqcd::verify
