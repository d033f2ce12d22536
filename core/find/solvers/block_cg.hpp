// Flexible block CG with a sign function whose degree falls with the residual. A finder.
#pragma once

#include <functional>
#include <vector>

#include "core/find/solvers/adapted_cg.hpp"

namespace epsqcd {

/// A positive operator that is made of one application of the sign function. It acts on blocks in
/// `precision`, and keeps each column in its sector.
template <class Real>
struct BlockSystem {
  const SignFunction<Real>* sign;
  Precision precision;
  double sensitivity;   ///< the factor by which an error of the sign function enters
  int patience;         ///< a cycle ends if so many steps do not halve its residual
  bool stop_near_null;  ///< return a correction as soon as it proves to be mostly made of modes near zero
  /// The least eigenvalue that has to be reckoned with, or infinity if the preconditioner would show it.
  std::function<double()> lowest;
  std::function<Block(const Block&, const SignLevel<Real>&)> approx_apply;
  /// Turns residuals into search directions. It need not be hermitian, and may change between calls.
  std::function<Block(const Block&)> precondition;
  /// Called with each block of directions, just after approx_apply, and whether the residual is far from
  /// being recomputed.
  std::function<void(const Block&, bool)> on_step;
  /// Called whenever the residual has been recomputed, and at the end.
  std::function<void()> on_cycle;
};

/// Lowers the residuals of A x = source to their targets, or as far as the system's precision allows. The
/// source and the result are in full precision.
///
/// `caution`, at most 1, scales all errors of the sign function. `on_iteration` receives the largest residual
/// in units of its target, and may throw.
template <class Real>
[[nodiscard]] Block approx_block_cg(const BlockSystem<Real>& system, Block source,
                                    std::vector<double> targets, const CgControl& control, double caution,
                                    const std::function<void(double)>& on_iteration);

}  // namespace epsqcd
