// The checks. Each records its trials in the ledger; catalogue.cpp says what the ids mean.
// Those that hold something against a dense truth require one.
#pragma once

#include "core/certify/seal.hpp"
#include "core/find/dirac/sector_finder.hpp"
#include "core/find/dirac/zero_modes.hpp"
#include "core/find/solvers/chiral_system.hpp"
#include "verify/suite/trial.hpp"

namespace epsqcd::verify {

/// All that apply to the field. Nothing undecided escapes it.
template <class Real>
void run_checks(Trial<Real>& trial);

/// The same on a fresh trial, with the truth and the backends that the options call for.
[[nodiscard]] Certificate run_suite(const GaugeField& field, const KernelParameters& parameters,
                                    const CertifyOptions& options, const Plan& plan, const std::string& name);

// ---- Sections 4 and 5.3.

template <class Real>
void check_polynomial(Ledger& ledger, const MinmaxPolynomial<Real>& polynomial);

/// On every machine and in both precisions, against MPFR. `modes` are low modes of Q.
template <class Real>
void check_rounding(Trial<Real>& trial, const KernelModes<Real>& modes);

// ---- Section 5.

/// Approximate low modes of Q, and the vectors just above them, toward which an error hurts most.
struct ModeSample {
  std::string name;
  Columns vectors;
  std::vector<double> values;
  Columns next;
  bool ritz = true;  ///< they satisfy eq. (5.3), as the paper requires
};

/// Poor modes made from good ones: Ritz vectors of a tilted span, or vectors that are mixed with each other
/// and are not even orthonormal.
template <class Real>
[[nodiscard]] ModeSample spoiled(Trial<Real>& trial, ModeSample modes, bool ritz);

/// The best that any certifier could establish.
[[nodiscard]] Established<KernelGap> true_gap(const Oracle& oracle, int count);

/// Takes a statement from a ground truth, in place of a certificate.
template <class Fact>
[[nodiscard]] Established<Fact> from_truth(Fact fact) {
  return Seal::on(std::move(fact));
}

template <class Real>
[[nodiscard]] Established<KernelModes<Real>> enclosed_modes(const Algebra<Real>& algebra,
                                                            const ModeSample& modes) {
  return enclose_kernel_modes<Real>(
      algebra, {block_of(algebra.backend(), modes.vectors), {modes.values.begin(), modes.values.end()}});
}

template <class Real>
[[nodiscard]] SignFunction<Real> sign_function_of(const Context<Real>& context, const ModeSample& modes,
                                                  const Established<KernelGap>& gap) {
  return {context, enclosed_modes(context.algebra(), modes), gap};
}

/// The right side of eq. (5.7) for `count` modes, or infinity if the condition of Lemma 5.2 fails.
[[nodiscard]] inline double lemma_5_2(double kappa, int count) {
  const Interval widened = kappa * (1 + 2 * Interval(kappa));
  if (!((2 * (count + 1) * widened).upper() < 1)) return std::numeric_limits<double>::infinity();
  return (widened / (1 - 2 * widened)).upper();
}

/// Lemmas 5.1 and 5.2 and appendix C.
template <class Real>
void check_kernel_modes(Trial<Real>& trial, const SignFunction<Real>& sign, const ModeSample& modes);

/// Puts claims to the certifiers of Q that are false by a hair.
template <class Real>
void check_kernel_refusals(Trial<Real>& trial, const ModeSample& modes);

/// Eq. (5.1) or (5.9), and the library's own bound, on the worst vector.
template <class Real>
void check_sign(Trial<Real>& trial, const SignFunction<Real>& sign, const ModeSample& modes,
                const Established<MinmaxPolynomial<Real>>& polynomial);

/// The sign function at its most accurate, on every machine and in both precisions.
template <class Real>
void check_sign_rounding(Trial<Real>& trial, const ModeSample& modes, const Established<KernelGap>& gap);

/// The Ginsparg-Wilson relation and gamma5-hermiticity. They need no truth.
template <class Real>
void check_identities(Trial<Real>& trial, const SignFunction<Real>& sign, double accuracy);

// ---- Sections 6 to 9. `dirac` is massless.

/// A field of the sector on which the error of the sign function is nearly largest there.
template <class Real>
[[nodiscard]] Columns worst_in_sector(Trial<Real>& trial, const SignFunction<Real>& sign,
                                      const SignLevel<Real>& level, Sector sector);

/// Eq. (6.3).
template <class Real>
void check_sector_error(Trial<Real>& trial, const Dirac<Real>& dirac, Sector sector, double accuracy);

/// Temple's inequality, for as many vectors as the count has.
template <class Real>
void check_temple(Trial<Real>& trial, const Dirac<Real>& dirac, Block vectors, const SectorCount& count);

/// The footnote of section 7.3.
template <class Real>
void check_null_space(Trial<Real>& trial, const NullSpace& null);

/// Searches for low modes of D, stops while they are still poor, and runs the other checks of these
/// sections on them.
template <class Real>
void check_low_modes(Trial<Real>& trial, Context<Real>& context, const Dirac<Real>& dirac);

/// Sections 7.2 and 8. `next` is close to the first mode that is not among the `vectors`.
template <class Real>
void check_preconditioner(Trial<Real>& trial, const Dirac<Real>& dirac, Sector sector, const Columns& vectors,
                          const Columns& next);

/// Section 9, on Dm^+ Dm in a sector.
template <class Real>
void check_adapted_solver(Trial<Real>& trial, const PositiveSystem<Real>& system, Sector sector, double mass);

// ---- The results of Overlap.

template <class Real>
void check_kernel_spectrum(Trial<Real>& trial, const KernelSpectrum<Real>& spectrum);

template <class Real>
void check_dirac_spectrum(Trial<Real>& trial, const DiracSpectrum<Real>& spectrum);

/// The index, both spectra, the zero modes and the operators.
template <class Real>
void check_results(Trial<Real>& trial, Overlap<Real>& overlap);

template <class Real>
void check_eigenvectors(Trial<Real>& trial, const Eigenvectors<Real>& found);

/// For the point source at the origin, on at most max_averaged_sites.
template <class Real>
void check_averages(Trial<Real>& trial, const AveragedCorrelators<Real>& found, double mass,
                    Averaging average);

/// The eigenvectors, and both averages over them.
template <class Real>
void check_low_mode_results(Trial<Real>& trial, Overlap<Real>& overlap);

/// Holds the columns and the correlators against those of the exact propagator.
template <class Real>
void check_propagator(Trial<Real>& trial, const Propagator<Real>& propagator, const Known& exact);

/// Solutions and propagators, by each method.
template <class Real>
void check_solves(Trial<Real>& trial, Overlap<Real>& overlap);

/// The spectra, the operators, the zero modes and the propagators, with the reference backend as their truth.
void check_against_reference(Trial<double>& trial, Overlap<double>& overlap, int threads);

}  // namespace epsqcd::verify
