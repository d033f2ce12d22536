#include "core/find/dirac/dirac.hpp"

#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
typename Dirac<Real>::Coefficients Dirac<Real>::normal_coefficients() const {
  const ChiralOperator<Real> op = this->normal(Sector::whole);
  const Real slope = op.scale.value * (1 + Real(this->s()));
  return {slope + op.shift.value, slope};
}

template <class Real>
Block Dirac<Real>::approx_apply(const Block& x, const SignLevel<Real>& level) const {
  Block y = this->algebra().gamma5(sign().approx_apply(x, level));
  this->algebra().combine(this->hopping().value, y, this->diagonal().value, x);
  return y;
}

template <class Real>
Block Dirac<Real>::approx_apply_adjoint(const Block& x, const SignLevel<Real>& level) const {
  Block y = sign().approx_apply(this->algebra().gamma5(this->algebra().copy(x)), level);
  this->algebra().combine(this->hopping().value, y, this->diagonal().value, x);
  return y;
}

template <class Real>
Block Dirac<Real>::approx_apply(const ChiralOperator<Real>& op, const Block& x,
                                const SignLevel<Real>& level) const {
  Block y = this->algebra().restricted(sign().approx_apply(x, level), op.sector);
  const Real weight = op.scale.value * (1 + Real(this->s()));
  this->algebra().combine(weight * sign_of(op.sector), y, weight + op.shift.value, x);
  return y;
}

template <class Real>
Block Dirac<Real>::approx_chiral_sign(const Block& x, const Sectors& sectors,
                                      const SignLevel<Real>& level) const {
  return this->algebra().gamma5(this->algebra().restricted(sign().approx_apply(x, level), sectors));
}

template class Dirac<CompiledReal>;

}  // namespace epsqcd
