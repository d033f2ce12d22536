// Corrects a solution until its certified residual is small.
#pragma once

#include <functional>
#include <vector>

#include "core/solvers/adapted_cg.hpp"

namespace epsqcd {

/// Fields, with upper bounds on the norms of their residuals. One that is not known yet is infinite.
struct Attempt {
  Block fields;
  std::vector<double> residuals;
  int iterations = 0;
};

/// A linear equation A x = b: a finder that solves it roughly, and a certifier of A x.
struct Equation {
  /// `first` is false for a correction.
  std::function<Attempt(const Enclosure& source, const std::vector<double>& targets, bool first)> solve;
  std::function<Enclosure(const Enclosure& fields, double accuracy)> apply;
};

/// Solves toward the `aims`. Then certifies and corrects the columns whose residuals are above their limits,
/// until they are not or rounding stops them from falling.
template <class Real>
[[nodiscard]] Attempt refine_solution(const Algebra<Real>& algebra, const Equation& equation,
                                      const Enclosure& source, const std::vector<double>& aims,
                                      const std::vector<double>& limits);

/// Sets the residuals against the tolerance times the `scales`.
/// Undecided if one is above that, and also above the tolerance times the norm of its solution.
template <class Real>
[[nodiscard]] SolveReport judge_solution(const Algebra<Real>& algebra, const Attempt& attempt,
                                         const std::vector<Interval>& scales, double tolerance);

}  // namespace epsqcd
