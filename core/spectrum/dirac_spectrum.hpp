// The index and the low spectrum of D: finders and certifiers, put together (section 6).
#pragma once

#include <optional>

#include "core/spectrum/sector_finder.hpp"
#include "core/spectrum/sector_modes.hpp"

namespace epsqcd {

/// What the solver may assume about D. The default assumes nothing.
struct DiracGap {
  int index = 0;
  /// If positive: D has exactly |index| zero modes, and all other eigenvalues have at least this modulus.
  double modulus = 0;
};

/// The sector that has no zero modes, unless both have some.
[[nodiscard]] constexpr Sector regular_sector(int index) { return index < 0 ? Sector::plus : Sector::minus; }

/// Keeps the searches in both sectors, so that each result builds on the earlier ones.
/// Every function takes the massless operator, and is undecided if a certificate fails repeatedly.
template <class Real>
class DiracModes {
 public:
  explicit DiracModes(Context<Real>& context)
      : context_(&context), plus_(context, Sector::plus), minus_(context, Sector::minus) {}

  [[nodiscard]] SectorFinder<Real>& finder(Sector sector) { return sector == Sector::plus ? plus_ : minus_; }

  /// The index as section 6.2 finds it, with no certificate.
  [[nodiscard]] int approx_index(const Dirac<Real>& dirac);

  /// The difference of the certified counts in both sectors, below one threshold.
  [[nodiscard]] int index(const Dirac<Real>& dirac);

  [[nodiscard]] DiracGap gap(const Dirac<Real>& dirac);

  /// Undecided if the accuracy is out of reach.
  [[nodiscard]] DiracSpectrum<Real> spectrum(const Dirac<Real>& dirac, int count, double accuracy);

 private:
  [[nodiscard]] std::vector<SectorCount> certify_cut(const Dirac<Real>& dirac,
                                                     const std::vector<SectorFinder<Real>*>& finders,
                                                     int least);
  /// Improves the counted modes until each has the relative accuracy or cannot be told from zero, or until
  /// rounding prevents progress.
  [[nodiscard]] std::vector<DiracModulus<Real>> resolve(const Dirac<Real>& dirac, double accuracy);

  Context<Real>* context_;
  SectorFinder<Real> plus_;
  SectorFinder<Real> minus_;
  std::optional<int> index_;
  SectorCount regular_;  ///< the highest count in the regular sector, once the index is known
  std::optional<DiracGap> gap_;
};

}  // namespace epsqcd
