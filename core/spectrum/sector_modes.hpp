// Certified low modes of D+ and D-: their number below a threshold, and their eigenvalues.
#pragma once

#include <optional>
#include <vector>

#include "core/operators/dirac.hpp"

namespace epsqcd {

/// The Ritz values of the modulus of D on the span of some vectors. Each bounds an eigenvalue from above.
template <class Real>
struct SectorRitz {
  std::vector<Bounded<Real>> moduli;  ///< rising
  std::vector<double> uppers;         ///< the j-th eigenvalue of D in the sector has at most this modulus
  double residual = 0;                ///< bounds the part of D+- that leads out of the span
};

/// Encloses the Ritz values of any vectors of a sector, with the accuracy of section 8.4. Needs no premise.
/// The bounds are tight if the vectors are close to the Ritz vectors. `dirac` is massless, here and below.
template <class Real>
[[nodiscard]] SectorRitz<Real> enclose_ritz_values(const Dirac<Real>& dirac, Sector sector, Block vectors,
                                                   double accuracy);

/// Exactly `count` eigenvalues of D+- lie at or below the threshold.
struct SectorCount {
  Sector sector = Sector::minus;
  int count = 0;
  double threshold = 0;
};

/// Establishes that the sector has as many eigenvalues up to `threshold` as there are vectors.
///
/// The Ritz values are expected below `below`, and the other eigenvalues above `above`.
/// Empty if the claim is false, or if the vectors are too poor to show it.
template <class Real>
[[nodiscard]] std::optional<SectorCount> certify_sector_count(Context<Real>& context,
                                                              const Dirac<Real>& dirac, Sector sector,
                                                              Block vectors, double below, double threshold,
                                                              double above);

/// An eigenvalue of D, by its modulus.
template <class Real>
struct DiracModulus {
  Bounded<Real> modulus;
  double lower = 0;  ///< 0 if it may be a zero mode
  double upper = 0;
};

/// Encloses the counted eigenvalues by Temple's inequality for blocks, from as many Ritz values.
/// `top` encloses the norm of D. Undecided unless the Ritz values lie below the threshold.
template <class Real>
[[nodiscard]] std::vector<DiracModulus<Real>> enclose_dirac_moduli(const SectorRitz<Real>& ritz,
                                                                   const SectorCount& count, Interval top);

}  // namespace epsqcd
