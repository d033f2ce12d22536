// The overlap operator as the finders use it: at any level of the sign function, with no bound.
#pragma once

#include "core/certify/dirac/operator.hpp"
#include "core/find/kernel/sign_function.hpp"

namespace epsqcd {

template <class Real>
class Dirac : public EnclosedDirac<Real> {
 public:
  Dirac(const SignFunction<Real>& sign, double mass) : EnclosedDirac<Real>(sign, mass), levels_(&sign) {}

  [[nodiscard]] const SignFunction<Real>& sign() const { return *levels_; }

  /// D+- itself.
  [[nodiscard]] static ChiralOperator<Real> massless(Sector sector) { return {sector, {1}, {0}}; }

  /// Dm^+ Dm is about constant + slope H, where H = gamma5 P sign(Q) P.
  struct Coefficients {
    Real constant;
    Real slope;
  };
  [[nodiscard]] Coefficients normal_coefficients() const;

  [[nodiscard]] Block approx_apply(const Block& x, const SignLevel<Real>& level) const;
  [[nodiscard]] Block approx_apply_adjoint(const Block& x, const SignLevel<Real>& level) const;
  [[nodiscard]] Block approx_apply(const ChiralOperator<Real>& op, const Block& x,
                                   const SignLevel<Real>& level) const;

  /// gamma5 P sign(Q) x, where P projects each column onto its sector.
  [[nodiscard]] Block approx_chiral_sign(const Block& x, const Sectors& sectors,
                                         const SignLevel<Real>& level) const;

  /// The factor by which an error of the sign function enters the operator: eqs. (6.3) and (9.12).
  [[nodiscard]] double sensitivity(const ChiralOperator<Real>& op) const {
    return std::abs(static_cast<double>(op.scale.value)) * (1 + this->s());
  }

 private:
  const SignFunction<Real>* levels_;
};

}  // namespace epsqcd
