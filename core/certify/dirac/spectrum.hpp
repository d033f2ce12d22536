// The low eigenvalues of D, from their Ritz values and their number.
#pragma once

#include "core/certify/dirac/sector_modes.hpp"

namespace epsqcd {

/// An eigenvalue of D, by its modulus.
template <class Real>
struct DiracModulus {
  Bounded<Real> modulus;
  double lower = 0;  ///< 0 if it may be a zero mode
  double upper = 0;
};

/// The lowest eigenvalues of one sector.
template <class Real>
struct SectorModuli {
  Sector sector;
  std::vector<DiracModulus<Real>> modes;  ///< rising
  double others;                          ///< all others have at least this modulus
};

/// Encloses the counted eigenvalues by Temple's inequality for blocks.
/// Undecided unless there are as many Ritz values, of the same sector and below the threshold.
template <class Real>
[[nodiscard]] Established<SectorModuli<Real>> enclose_dirac_moduli(const Established<SectorRitz<Real>>& ritz,
                                                                   const Established<SectorCount>& count);

/// What a solution may assume about D.
struct DiracGap {
  static constexpr bool claims_nothing_by_default = true;
  int index = 0;
  /// If positive: D has exactly |index| zero modes, and all other eigenvalues have at least this modulus.
  double modulus = 0;
};

/// Undecided unless the moduli are of the regular sector.
template <class Real>
[[nodiscard]] Established<DiracGap> certify_dirac_gap(const Established<DiracIndex>& index,
                                                      const Established<SectorModuli<Real>>& regular);

/// Whether the bound is within this part of the eigenvalue.
template <class Real>
[[nodiscard]] bool has_accuracy(const DiracModulus<Real>& mode, double accuracy);

/// The number of lowest modes that cannot be told from zero, and are small enough to be taken for zero modes.
template <class Real>
[[nodiscard]] int count_zero_moduli(const SectorModuli<Real>& moduli);

/// The `count` lowest non-zero eigenvalues. Undecided unless the moduli are of the regular sector, and so
/// many have the relative accuracy.
template <class Real>
[[nodiscard]] Established<DiracSpectrum<Real>> certify_dirac_spectrum(
    const Established<DiracIndex>& index, const Established<SectorModuli<Real>>& regular, int count,
    double accuracy);

}  // namespace epsqcd
