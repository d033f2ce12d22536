// Encloses sign Q by the approximation (5.8), projected on both sides so that it is exactly hermitian:
//   V sign(nu) V^+ + (1 - V V^+) X P(X^2) (1 - V V^+),   X = Q / norm.
#pragma once

#include <epsqcd/minmax.hpp>

#include "core/certify/kernel/projector_error.hpp"

namespace epsqcd {

/// One polynomial of a sign function, with the bounds that depend on it.
template <class Real>
struct SignPolynomial {
  KernelSeries<Real> series;
  Digest modes;  ///< the digest of the modes that the bounds are for
  double delta = 0;
  /// Bounds the norm of the approximation's error, in exact arithmetic, with no term dropped.
  double error = 0;
  /// Bounds the norm of (1 - V V^+) X P(X^2).
  double norm = 0;
  /// Entry k bounds the norm of (1 - V V^+) X T_k(Z), which carries the rounding error of step k to the
  /// result.
  std::vector<double> step_weights{};

  [[nodiscard]] int degree() const { return series.coefficients.rows() - 1; }
};

/// The context must outlive it. A finder derives from it to choose the polynomials.
template <class Real>
class EnclosedSign {
 public:
  using Polynomial = Established<SignPolynomial<Real>>;

  /// Undecided where bound_projector_error() is.
  EnclosedSign(const Context<Real>& context, Established<KernelModes<Real>> modes,
               const Established<KernelGap>& gap);
  EnclosedSign(const EnclosedSign&) = delete;
  EnclosedSign& operator=(const EnclosedSign&) = delete;
  virtual ~EnclosedSign() = default;

  [[nodiscard]] const Context<Real>& context() const { return *context_; }
  [[nodiscard]] const Established<KernelModes<Real>>& modes() const { return modes_; }
  [[nodiscard]] const Established<KernelGap>& gap() const { return gap_; }
  [[nodiscard]] const ProjectorError& projector_error() const { return *projector_error_; }
  /// The sign of each mode.
  [[nodiscard]] const std::vector<double>& signs() const { return signs_; }
  /// The lower end of the polynomials' interval.
  [[nodiscard]] double eps() const;
  /// The part of each polynomial's error that comes from the modes, to first order.
  [[nodiscard]] double mode_error() const;

  /// Bounds the approximation with a given polynomial. Undecided if its eps exceeds eps().
  [[nodiscard]] Polynomial bound(const Established<MinmaxPolynomial<Real>>& polynomial) const;

  /// A result of bound() with about this error, or the best one there is. Enclosures hold whichever it is.
  [[nodiscard]] virtual Polynomial polynomial_for(double accuracy) const = 0;

  /// Encloses the approximation with this polynomial on x, rounding included.
  /// Undecided if the polynomial was bounded for other modes.
  [[nodiscard]] Enclosure apply_approximation(const Enclosure& x, const Polynomial& polynomial) const;
  /// Encloses the exact sign(Q) x, rounding included.
  [[nodiscard]] Enclosure apply(const Enclosure& x, const Polynomial& polynomial) const;
  /// The same, with radii of about `accuracy` times the norms where the modes and the rounding allow it.
  [[nodiscard]] Enclosure apply(const Enclosure& x, double accuracy) const {
    return apply(x, polynomial_for(accuracy));
  }

 private:
  const Context<Real>* context_;
  Established<KernelModes<Real>> modes_;
  Established<KernelGap> gap_;
  Established<ProjectorError> projector_error_;
  std::vector<double> signs_;
};

}  // namespace epsqcd
