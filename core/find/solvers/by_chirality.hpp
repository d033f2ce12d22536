// Dm psi = eta, one chirality after the other (sections 7.1, 7.2 and 7.4). Finders: the caller certifies.
#pragma once

#include <vector>

#include "core/find/solvers/chiral_system.hpp"

namespace epsqcd {

/// The low modes of both sectors.
template <class Real>
struct Preconditioner {
  LowModes<Real> regular;   ///< where there are no zero modes
  LowModes<Real> singular;  ///< where they are, if there are any
};

/// For each column, whether it lies wholly in the regular sector.
using RegularColumns = std::vector<bool>;

/// Solves until each residual is about its target. Zero modes of the preconditioner are left out (eq. 7.7).
///
/// A source in the regular sector takes one inversion, psi = Dm^+ (Dm^+ Dm)^-1 eta as in eq. (7.10).
/// Any other takes two, eqs. (7.3) and (7.5).
template <class Real>
[[nodiscard]] CgSolution solve_by_chirality(const Dirac<Real>& dirac, const Preconditioner<Real>& low,
                                            const Block& source, RegularColumns regular,
                                            const std::vector<double>& targets, const CgControl& control);

}  // namespace epsqcd
