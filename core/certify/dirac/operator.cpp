#include "core/certify/dirac/operator.hpp"

#include "core/numerics/real.hpp"
#include "core/request_checks.hpp"

namespace epsqcd {

template <class Real>
EnclosedDirac<Real>::EnclosedDirac(const EnclosedSign<Real>& sign, double mass) : sign_(&sign), mass_(mass) {
  check_mass(context().backend().parameters(), mass);
}

// No scalar below takes more than 8 roundings, each of a number that `size` bounds. 16 units leave room for
// the rounding of `size` itself.
template <class Real>
Bounded<Real> EnclosedDirac<Real>::computed(Real value, double size) const {
  return {std::move(value), (16 * Interval(size) * algebra().rounding().unit).upper()};
}

template <class Real>
Interval EnclosedDirac<Real>::top() const {
  return 2 * (1 + Interval(s()));
}

template <class Real>
Bounded<Real> EnclosedDirac<Real>::diagonal() const {
  return computed(1 + Real(s()) + Real(mass_) / 2, 1 + s() + mass_ / 2);
}

template <class Real>
Bounded<Real> EnclosedDirac<Real>::hopping() const {
  return computed(1 + Real(s()) - Real(mass_) / 2, 1 + s() + mass_ / 2);
}

template <class Real>
Interval EnclosedDirac<Real>::norm() const {
  return max(top(), mass_);
}

template <class Real>
double EnclosedDirac<Real>::least_singular_value(double modulus) const {
  // The square is linear in the squared modulus, so it is least at one end of the spectrum.
  const Interval at_modulus =
      sqrt(square(mass_) + (1 - square(mass_ / top())) * square(std::max(modulus, 0.0)));
  return min(max(at_modulus, mass_), top()).lower();
}

template <class Real>
ChiralOperator<Real> EnclosedDirac<Real>::diagonal_block(Sector sector) const {
  return {sector, computed(1 - Real(mass_) / (2 + 2 * Real(s())), 1), {mass_}};
}

template <class Real>
ChiralOperator<Real> EnclosedDirac<Real>::normal(Sector sector) const {
  const Real top = 2 + 2 * Real(s());
  const Real squared = Real(mass_) * Real(mass_);
  return {sector, computed(top - squared / top, 2 + 2 * s()), computed(squared, mass_ * mass_)};
}

template <class Real>
Enclosure EnclosedDirac<Real>::apply(const Enclosure& x, double accuracy) const {
  Enclosure y = sign_->apply(x, accuracy / (1 + s()));
  y.centre = algebra().gamma5(std::move(y.centre));
  return algebra().sum(hopping(), std::move(y), diagonal(), x);
}

template <class Real>
Enclosure EnclosedDirac<Real>::apply_adjoint(const Enclosure& x, double accuracy) const {
  const Enclosure flipped(algebra().gamma5(algebra().copy(x.centre)), x.radii);
  return algebra().sum(hopping(), sign_->apply(flipped, accuracy / (1 + s())), diagonal(), x);
}

template <class Real>
Enclosure EnclosedDirac<Real>::from_chiral_sign(const ChiralOperator<Real>& op, Enclosure y,
                                                const Enclosure& x) const {
  const Bounded<Real> half_top = computed(1 + Real(s()), 1 + s());
  y = algebra().sum(half_top, std::move(y), half_top, x);
  return algebra().sum(op.scale, std::move(y), op.shift, x);
}

template class EnclosedDirac<CompiledReal>;

}  // namespace epsqcd
