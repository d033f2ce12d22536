// Linear systems in one chirality sector, with low-mode preconditioning (section 8).
#pragma once

#include <vector>

#include "core/find/dirac/dirac.hpp"
#include "core/find/solvers/adapted_cg.hpp"

namespace epsqcd {

/// The decomposition (8.2) of D+-, which serves every mass: D+- e_k = values_k e_k + residuals_k. It may be
/// empty.
template <class Real>
struct LowModes {
  Sector sector = Sector::minus;
  Block vectors{};
  Block residuals{};
  std::vector<Real> values{};
  Block zero_modes{};  ///< orthonormal; the systems leave these directions out altogether (eq. 7.7)
  double lowest = 0;   ///< estimates the least eigenvalue of D+-, zero_modes apart
  double next = 0;     ///< and the least one that the preconditioning leaves
};

/// Decomposes D+- on the span of any vectors, after projecting the zero modes out of them. As section 8.4
/// asks, the values come from (D e)^+ (D e), so that their error is `accuracy` times their root. `dirac` is
/// massless.
template <class Real>
[[nodiscard]] LowModes<Real> approx_low_modes(const Dirac<Real>& dirac, Sector sector, Block vectors,
                                              Block zero_modes, double accuracy);

/// A x = source, where A is Dm^+ Dm or P Dm P. The arguments of the constructor must outlive it.
template <class Real>
class ChiralSystem {
 public:
  ChiralSystem(const Dirac<Real>& dirac, ChiralOperator<Real> op, const LowModes<Real>& low);

  /// The left side of eq. (8.7), on fields that are orthogonal to the low modes.
  [[nodiscard]] PositiveSystem<Real> preconditioned() const;

  /// Eqs. (8.7) and (8.8). The targets are for the norms of the residuals.
  [[nodiscard]] CgSolution solve(Block source, const std::vector<double>& targets,
                                 const CgControl& control) const;

 private:
  /// Multiplies row k by factor / alpha_k.
  [[nodiscard]] Matrix<Real> over_alpha(Matrix<Real> c, const Real& factor) const;
  void project(Block& block) const;

  const Dirac<Real>* dirac_;
  ChiralOperator<Real> op_;
  const LowModes<Real>* low_;
};

}  // namespace epsqcd
