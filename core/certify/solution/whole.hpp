// Dm psi = eta, for all components. docs/bounds.md derives the bounds.
#pragma once

#include "core/certify/dirac/null_space.hpp"
#include "core/certify/solution/equation.hpp"
#include "core/certify/solution/preimages.hpp"

namespace epsqcd {

/// As in eq. (7.7), psi = Z c / m + x with c about Z^+ eta. The equation is Dm x = eta - Z c.
template <class Real>
class WholeEquation final : public Equation<Real> {
 public:
  /// The gap and the null space may claim nothing. Undecided if the mass is 0 and D may be singular, or if
  /// there are zero modes without a gap.
  WholeEquation(const EnclosedDirac<Real>& dirac, const Established<Sources>& sources,
                const Established<DiracGap>& gap, const Established<NullSpace>& null);

  Enclosure take(const std::vector<int>& columns, Block candidate, double accuracy) override;
  Enclosure correct(const std::vector<int>& columns, Block corrections, double accuracy) override;
  /// Takes about Dm^+ y c as the solution for these columns. It costs no sign function.
  void take(const std::vector<int>& columns, const Established<Preimages>& y, const Matrix<Real>& c);

  [[nodiscard]] Established<QuarkSolution> certify(double tolerance) const override;

 private:
  WholeEquation(const EnclosedDirac<Real>& dirac, const Established<Sources>& sources,
                const Established<DiracGap>& gap, const Established<NullSpace>& null,
                Matrix<Real> coefficients);

  /// Stores the centres as the solution. `images` enclose Dm on some fields within their radii.
  Enclosure keep(const std::vector<int>& columns, const Enclosure& fields, Enclosure images);

  /// Upper bounds on the parts of the fields that lie along the exact zero modes.
  [[nodiscard]] std::vector<Interval> along_zero_modes(const Enclosure& x) const;

  Established<DiracGap> gap_;
  Established<NullSpace> null_;
  Matrix<Real> coefficients_;  ///< c
  Enclosure images_;           ///< Dm x
};

}  // namespace epsqcd
