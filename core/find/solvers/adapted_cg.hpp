// Conjugate gradients with adapted precision (section 9). A finder: the caller certifies the solution.
#pragma once

#include <functional>
#include <vector>

#include "core/find/kernel/sign_function.hpp"

namespace epsqcd {

/// A positive operator A that is made of one application of the sign function.
template <class Real>
struct PositiveSystem {
  const SignFunction<Real>* sign;
  std::function<Block(const Block&, const SignLevel<Real>&)> approx_apply;
  double sensitivity;  ///< tau of eq. (9.12) is this times the error of the sign function
  double lowest;       ///< estimates of the ends of the spectrum
  double highest;

  /// Estimates |A^-1 g| / |g| for a residual g of CG, which is spread over the spectrum like Chebyshev nodes.
  [[nodiscard]] double approx_amplification() const {
    return std::pow(lowest, -0.75) * std::pow(highest, -0.25);
  }
};

/// The state of the solver just before it applies the operator, for the column in which tau |chi| / |g| is
/// largest.
struct CgStep {
  int cycle;  ///< the subtracted system, from 0
  int degree;
  Precision precision;
  double tau;
  double solution;  ///< |chi|
  double residual;  ///< |g|
};

struct CgControl {
  bool adapt_degree = true;
  bool carry_direction = true;
  int max_iterations = 20000;
  std::function<void(const CgStep&)> observer{};
};

struct CgSolution {
  Block fields;
  int iterations = 0;
};

/// Solves A x = source, column by column, until each residual is below its target or rounding stops it from
/// falling.
///
/// If a subtracted system gains too little, the next one takes a higher degree and, if need be, full
/// precision. Undecided at the limit on iterations, or if a number is not finite.
template <class Real>
[[nodiscard]] CgSolution solve_adapted(const PositiveSystem<Real>& system, const Block& source,
                                       const std::vector<double>& targets, const CgControl& control);

/// A search direction p with its image A p.
struct Direction {
  Block vector;
  Block image;
};

/// The first direction of a subtracted system with source g, from the last one of the system before. It
/// satisfies both relations of eq. (9.15). `steepest` holds g and A g.
template <class Real>
[[nodiscard]] Direction carried_direction(const Algebra<Real>& algebra, Direction steepest, Direction last);

}  // namespace epsqcd
