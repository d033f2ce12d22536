// Corrects a solution until its certified residual is small.
#pragma once

#include <functional>
#include <vector>

#include "core/certify/solution/equation.hpp"

namespace epsqcd {

/// Solves the equation for another right side, until each residual is about its target.
using RoughSolver = std::function<Block(Block right, const std::vector<double>& targets)>;

/// Certifies and corrects the columns whose residuals are above their limits, until they are not or rounding
/// stops them from falling. They start from those of `start`, which may be the equation's own fields.
template <class Real>
void refine_solution(Equation<Real>& equation, const Block& start, const std::vector<double>& limits,
                     const RoughSolver& solve);

}  // namespace epsqcd
