// Decides what a solve needs to know about D, and computes it.
#pragma once

#include "core/solvers/quark_solver.hpp"

namespace epsqcd {

/// Below this mass, the bound |Dm^-1| <= 1 / m loses too much, and the gap of D is worth its certificate.
inline constexpr double gap_mass = 0.005;
/// From this mass on, CG needs so few iterations that a search for low modes of D cannot pay.
inline constexpr double heavy_mass = 0.2;

/// Prepares for masses from `lightest` up. `dirac` is massless.
/// `left_handed` asks for a certified gap, and for the regular sector alone if that gap is positive.
template <class Real>
[[nodiscard]] SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                               double lightest, const SolverOptions& options,
                                               bool left_handed);

}  // namespace epsqcd
