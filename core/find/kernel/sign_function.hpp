// The sign function as the finders use it: at any degree and precision, with no bound.
#pragma once

#include <map>
#include <memory>

#include "core/certify/kernel/sign.hpp"
#include "core/find/kernel/kernel_start.hpp"

namespace epsqcd {

/// X P(X^2) + W c W^+, where the polynomial covers the spectrum above the rough modes W, and c makes up what
/// it lacks on them.
template <class Real>
struct RoughSign {
  KernelSeries<Real> series;
  Matrix<double> correction;
};

/// A polynomial and a precision.
template <class Real>
struct SignLevel {
  Established<SignPolynomial<Real>> polynomial;
  Precision precision = Precision::full;
  /// The polynomial's error plus the rounding error of section 5.3, which is an estimate.
  double approx_error = 0;
  /// If set, it is applied in place of the polynomial.
  std::shared_ptr<const RoughSign<Real>> rough{};
};

template <class Real>
class SignFunction final : public EnclosedSign<Real> {
 public:
  /// Undecided where bound_projector_error() is.
  SignFunction(const Context<Real>& context, const Established<KernelModes<Real>>& modes,
               const Established<KernelGap>& gap, std::shared_ptr<const RoughModes> rough = {});

  [[nodiscard]] Established<SignPolynomial<Real>> polynomial_for(double accuracy) const override;

  /// The cheapest level in a given precision whose polynomial has about this error, or the best one there is.
  [[nodiscard]] SignLevel<Real> level(double accuracy, Precision precision) const;
  /// The same, in the search precision if its rounding allows.
  [[nodiscard]] SignLevel<Real> level(double accuracy) const;
  /// A level in the search precision that takes out the rough modes of Q, if there are any, and so has a
  /// lower degree. Its error is this on most fields, but nothing shows that it is on all.
  [[nodiscard]] SignLevel<Real> rough_level(double accuracy) const;
  /// The best accuracy that level() gives in the search precision.
  [[nodiscard]] double search_limit() const;

  /// Estimates the error that rounding usually leaves, which is far below the rule of section 5.3.
  [[nodiscard]] double approx_typical_rounding(Precision precision) const;

  /// The approximation, computed at a level. The result has the precision of the block.
  [[nodiscard]] Block approx_apply(const Block& block, const SignLevel<Real>& level) const;

 private:
  [[nodiscard]] double unit(Precision precision) const {
    return this->context().backend().rounding(precision).unit;
  }
  [[nodiscard]] double approx_rounding(double delta, Precision precision) const;

  [[nodiscard]] RoughSign<Real> rough_sign(double delta) const;

  Block low_precision_modes_;
  std::shared_ptr<const RoughModes> rough_;
  Matrix<double> exact_in_rough_;  ///< W^+ V
  Matrix<double> rough_kernel_;    ///< W^+ Q W
  mutable std::map<int, std::shared_ptr<const RoughSign<Real>>> rough_ladder_;
  mutable std::map<int, Established<SignPolynomial<Real>>> ladder_;
};

}  // namespace epsqcd
