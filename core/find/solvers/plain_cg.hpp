// The baseline: conjugate gradients on the normal equations, in full precision, at one degree.
#pragma once

#include "core/find/dirac/dirac.hpp"
#include "core/find/solvers/adapted_cg.hpp"

namespace epsqcd {

/// Solves Dm x = source until the residual of that equation, as the recursion has it, is below each target.
/// Undecided at the limit on iterations, or if a number is not finite.
template <class Real>
[[nodiscard]] CgSolution solve_plain(const Dirac<Real>& dirac, Block source,
                                     const std::vector<double>& targets, int max_iterations);

}  // namespace epsqcd
