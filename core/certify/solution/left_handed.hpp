// The parts of Dm^-1 eta whose chirality is opposite to that of eta: eqs. (7.9) and (7.10).
#pragma once

#include "core/certify/dirac/spectrum.hpp"
#include "core/certify/solution/equation.hpp"
#include "core/certify/solution/preimages.hpp"

namespace epsqcd {

/// Dm^+ Dm x = b in the regular sector. b is eta if that lies there, and P Dm^+ eta if it lies in the other.
/// The mass may be 0.
template <class Real>
class LeftHandedEquation final : public Equation<Real> {
 public:
  /// `accuracy` is the error to aim at in b. Undecided unless the gap is positive and each source has a
  /// chirality.
  LeftHandedEquation(const EnclosedDirac<Real>& dirac, const Established<Sources>& sources,
                     const Established<DiracGap>& gap, double accuracy);

  [[nodiscard]] Sector sector() const { return regular_sector(gap_->index); }

  /// Takes the part of the candidate that lies in the sector.
  Enclosure take(const std::vector<int>& columns, Block candidate, double accuracy) override;
  /// Takes y at no cost in sign functions. Undecided unless y lies in the sector.
  Enclosure take(const std::vector<int>& columns, const Established<Preimages>& y);

  [[nodiscard]] Established<QuarkSolution> certify(double tolerance) const override;

 private:
  Established<DiracGap> gap_;
  Enclosure images_;  ///< sign(Q) x
};

/// Cuts the left-handed parts out of a solution of this equation. Undecided unless each source has a
/// chirality.
template <class Real>
[[nodiscard]] Established<QuarkSolution> left_handed_part(const Equation<Real>& equation, double tolerance);

}  // namespace epsqcd
