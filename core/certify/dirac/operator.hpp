// Encloses the overlap operator, in terms of the sign function (section 3).
#pragma once

#include "core/certify/kernel/sign.hpp"

namespace epsqcd {

/// The operator scale D+- + shift on a chirality sector, where D+- = P+- D P+- (eq. 6.1).
template <class Real>
struct ChiralOperator {
  Sector sector;
  Bounded<Real> scale;
  Bounded<Real> shift;

  /// The eigenvalue that belongs to an eigenvalue of D+-.
  [[nodiscard]] double approx_eigenvalue(double of_chiral) const {
    return static_cast<double>(scale.value) * of_chiral + static_cast<double>(shift.value);
  }
};

/// Dm = (1 + s + m / 2) + (1 + s - m / 2) gamma5 sign Q, and its parts. The sign function must outlive it.
///
/// An `accuracy` is the error to aim at for columns of norm 1. Enclosures hold whatever it is.
template <class Real>
class EnclosedDirac {
 public:
  /// Throws InputError unless the mass is from 0 to 2 + 2 s.
  EnclosedDirac(const EnclosedSign<Real>& sign, double mass);

  [[nodiscard]] const EnclosedSign<Real>& sign() const { return *sign_; }
  [[nodiscard]] const Context<Real>& context() const { return sign_->context(); }
  [[nodiscard]] const Algebra<Real>& algebra() const { return context().algebra(); }
  [[nodiscard]] double s() const { return context().backend().parameters().s; }
  [[nodiscard]] double mass() const { return mass_; }
  /// Encloses 2 / abar = 2 + 2 s, the norm of D. An eigenvalue lambda of D belongs to |lambda|^2 / top() of
  /// D+-.
  [[nodiscard]] Interval top() const;
  [[nodiscard]] Bounded<Real> diagonal() const;  ///< 1 + s + m / 2
  [[nodiscard]] Bounded<Real> hopping() const;   ///< 1 + s - m / 2

  /// Encloses |diagonal| + |hopping|, which bounds the norm of Dm.
  [[nodiscard]] Interval norm() const;

  /// A lower bound on the singular values of Dm that belong to eigenvalues of D of at least this modulus.
  [[nodiscard]] double least_singular_value(double modulus) const;

  /// P Dm P, eq. (7.6).
  [[nodiscard]] ChiralOperator<Real> diagonal_block(Sector sector) const;
  /// Dm^+ Dm in the form (9.11).
  [[nodiscard]] ChiralOperator<Real> normal(Sector sector) const;

  [[nodiscard]] Enclosure apply(const Enclosure& x, double accuracy) const;
  [[nodiscard]] Enclosure apply_adjoint(const Enclosure& x, double accuracy) const;

  /// Encloses scale (1 + s)(x + y) + shift x. That is the operator on x, if y = gamma5 P sign(Q) x and P
  /// projects onto the sector of each column.
  [[nodiscard]] Enclosure from_chiral_sign(const ChiralOperator<Real>& op, Enclosure y,
                                           const Enclosure& x) const;

 private:
  /// A scalar of at most about `size`, computed from s and m by a few operations on numbers no larger.
  [[nodiscard]] Bounded<Real> computed(Real value, double size) const;

  const EnclosedSign<Real>* sign_;
  double mass_;
};

}  // namespace epsqcd
