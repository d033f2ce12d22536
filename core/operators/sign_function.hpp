// The approximation (5.8) of sign Q, projected on both sides so that it is exactly hermitian:
//   V sign(nu) V^+ + (1 - V V^+) X P(X^2) (1 - V V^+),   X = Q / norm.
#pragma once

#include <map>
#include <memory>

#include <epsqcd/minmax.hpp>

#include "core/operators/projector_error.hpp"

namespace epsqcd {

/// One polynomial of a sign function, with the bounds that depend on it.
template <class Real>
struct SignPolynomial {
  KernelSeries<Real> series;
  double delta = 0;
  /// Bounds the norm of the approximation's error, in exact arithmetic, with no term dropped.
  double error = 0;
  /// Bounds the norm of (1 - V V^+) X P(X^2).
  double norm = 0;
  /// Entry k bounds the norm of (1 - V V^+) X T_k(Z), which carries the rounding error of step k to the
  /// result.
  std::vector<double> step_weights;

  [[nodiscard]] int degree() const { return series.coefficients.rows() - 1; }
};

/// A polynomial and a precision.
template <class Real>
struct SignLevel {
  std::shared_ptr<const SignPolynomial<Real>> polynomial;
  Precision precision = Precision::full;
  /// The polynomial's error plus the rounding error of section 5.3, which is an estimate.
  double approx_error = 0;
};

template <class Real>
class SignFunction {
 public:
  /// Requires that `gap` was certified for as many modes. Undecided where bound_projector_error() is.
  SignFunction(const Context<Real>& context, KernelModes<Real> modes, const KernelGap& gap);

  [[nodiscard]] const Context<Real>& context() const { return *context_; }
  [[nodiscard]] const KernelModes<Real>& modes() const { return modes_; }
  [[nodiscard]] const KernelGap& gap() const { return gap_; }
  [[nodiscard]] const ProjectorError& projector_error() const { return projector_error_; }
  /// The lower end of the polynomials' interval.
  [[nodiscard]] double eps() const { return eps_; }
  /// The part of each polynomial's error that comes from the modes, to first order.
  [[nodiscard]] double mode_error() const { return mode_error_; }

  /// Bounds the approximation with a given polynomial, whose eps must not exceed eps().
  [[nodiscard]] SignPolynomial<Real> bound(const MinmaxPolynomial<Real>& polynomial) const;

  /// The cheapest level in a given precision whose polynomial has about this error, or the best one there is.
  [[nodiscard]] SignLevel<Real> level(double accuracy, Precision precision) const;
  /// The same, in the search precision if its rounding allows.
  [[nodiscard]] SignLevel<Real> level(double accuracy) const;
  /// The best accuracy that level() gives in the search precision.
  [[nodiscard]] double search_limit() const;

  /// Estimates the error that rounding usually leaves, which is far below the rule of section 5.3.
  [[nodiscard]] double approx_typical_rounding(Precision precision) const {
    return 1.5 * context_->backend().rounding(precision).unit / std::sqrt(eps_);
  }

  /// The approximation, computed at a level. The result has the precision of the block.
  [[nodiscard]] Block approx_apply(const Block& block, const SignLevel<Real>& level) const;

  /// Encloses the approximation with this polynomial on x, rounding included. Works in full precision.
  [[nodiscard]] Enclosure apply_approximation(const Enclosure& x,
                                              const SignPolynomial<Real>& polynomial) const;
  /// Encloses the exact sign(Q) x, rounding included. Works in full precision.
  [[nodiscard]] Enclosure apply(const Enclosure& x, const SignPolynomial<Real>& polynomial) const;
  /// The same, with radii of about `accuracy` times the norms where the modes and the rounding allow it.
  [[nodiscard]] Enclosure apply(const Enclosure& x, double accuracy) const {
    return apply(x, *level(accuracy, Precision::full).polynomial);
  }

 private:
  [[nodiscard]] double approx_rounding(double delta, Precision precision) const;

  const Context<Real>* context_;
  KernelModes<Real> modes_;
  KernelGap gap_;
  ProjectorError projector_error_;
  double eps_;
  double mode_error_;
  std::vector<double> signs_;
  Block low_precision_modes_;
  mutable std::map<int, std::shared_ptr<const SignPolynomial<Real>>> ladder_;
};

}  // namespace epsqcd
