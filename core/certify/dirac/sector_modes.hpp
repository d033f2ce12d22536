// Certified low modes of D+ and D-: their Ritz values, and their number below a threshold.
#pragma once

#include <optional>
#include <vector>

#include "core/certify/dirac/index.hpp"
#include "core/certify/dirac/operator.hpp"

namespace epsqcd {

/// The Ritz values of the modulus of D on the span of some vectors. Each bounds an eigenvalue from above.
template <class Real>
struct SectorRitz {
  Sector sector;
  Interval top;                         ///< encloses the norm of D
  std::vector<Bounded<Real>> moduli{};  ///< rising
  std::vector<double> uppers{};         ///< the j-th eigenvalue of D in the sector has at most this modulus
  double residual = 0;                  ///< bounds the part of D+- that leads out of the span
};

/// Encloses the Ritz values of the parts of any vectors in a sector, with the accuracy of section 8.4. Needs
/// no premise. The bounds are tight if the vectors are close to the Ritz vectors. Undecided unless those
/// parts are nearly orthonormal.
template <class Real>
[[nodiscard]] Established<SectorRitz<Real>> enclose_ritz_values(const EnclosedSign<Real>& sign, Sector sector,
                                                                Block vectors, double accuracy);

/// The claim that the sector has no more eigenvalues up to the threshold than there are vectors. The sign
/// function must outlive it.
template <class Real>
[[nodiscard]] Claim sector_count_claim(const EnclosedSign<Real>& sign, SectorCandidate candidate);

/// Establishes that the sector has as many eigenvalues up to the threshold as there are vectors.
/// Empty if that is false, or if the vectors are too poor to show it.
template <class Real>
[[nodiscard]] std::optional<Established<SectorCount>> certify_sector_count(Context<Real>& context,
                                                                           const EnclosedSign<Real>& sign,
                                                                           SectorCandidate candidate);

}  // namespace epsqcd
