// Decides what a solve needs to know about D, and computes it.
#pragma once

#include "core/find/dirac/dirac_modes.hpp"
#include "core/find/dirac/zero_modes.hpp"
#include "core/find/solvers/by_chirality.hpp"

namespace epsqcd {

/// Below this mass, the bound |Dm^-1| <= 1 / m loses too much, and the gap of D is worth its certificate.
inline constexpr double gap_mass = 0.005;
/// From this mass on, CG needs so few iterations that a search for low modes of D cannot pay.
inline constexpr double heavy_mass = 0.2;

/// What a solve knows about D. All of it serves every mass.
template <class Real>
struct SolverBasis {
  Established<DiracGap> gap{};
  Established<NullSpace> null{};
  Preconditioner<Real> low{};  ///< empty if block CG serves every mass

  /// Whether block CG solves at the mass of this operator. `regular` says that it stays in the regular
  /// sector.
  [[nodiscard]] bool suits_blocks(const Dirac<Real>& dirac, const SolverOptions& options, bool regular) const;
};

[[nodiscard]] inline CgControl cg_control(const SolverOptions& options) {
  return {options.adapt_degree, options.carry_direction, options.max_iterations};
}

/// The zero modes of D, to this accuracy if rounding allows. Requires a positive gap; `dirac` is massless.
template <class Real>
[[nodiscard]] Established<NullSpace> find_null_space(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                                     const SolverOptions& options);

/// Prepares for masses from `lightest` up. `dirac` is massless.
/// `left_handed` asks for a certified gap, and for the regular sector alone if that gap is positive.
template <class Real>
[[nodiscard]] SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                               double lightest, const SolverOptions& options,
                                               bool left_handed);

}  // namespace epsqcd
