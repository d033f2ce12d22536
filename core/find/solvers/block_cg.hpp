// Preconditioned block CG with a sign function whose degree falls with the residual. A finder.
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
  bool rough;          ///< whether to trust the rough modes of Q
  double sensitivity;  ///< the factor by which an error of the sign function enters
  double lowest;       ///< estimates the least eigenvalue,
  double condition;    ///< and the condition number after preconditioning
  std::function<Block(const Block&, const SignLevel<Real>&)> approx_apply;
  std::function<Block(const Block&)> precondition;
};

/// Runs cycles, each of which gains a few digits on a residual that the caller has computed afresh.
template <class Real>
class BlockCg {
 public:
  /// `on_iteration` receives the largest residual in units of its goal, and may throw.
  BlockCg(BlockSystem<Real> system, const CgControl& control, std::function<void(double)> on_iteration);

  /// A correction that lowers each residual to about `aim` times its goal, or less far if the iteration is
  /// much slower than its condition number promises. The blocks are in full precision.
  [[nodiscard]] Block cycle(Block residual, const std::vector<double>& goals, double aim);

  /// The operator on a correction in full precision, to errors of about `aim` times the goals.
  [[nodiscard]] Block image(Block correction, const std::vector<double>& goals, double aim) const;
  /// The least `aim` that rounding allows there.
  [[nodiscard]] double rounding_of(const Block& correction, const std::vector<double>& goals) const;

 private:
  /// The directions P of the last step, A P, and the inverse of P^+ A P.
  struct Directions {
    Block vectors;
    Block images;
    Matrix<Real> inverse;
  };

  /// A level at which the operator has this error.
  [[nodiscard]] SignLevel<Real> level(double accuracy) const;
  /// Returns the lengths of the steps, or none if the operator was too inexact to be positive.
  [[nodiscard]] std::vector<double> step(Block directions, Block& residual, Block& correction,
                                         const SignLevel<Real>& now);

  BlockSystem<Real> system_;
  const Algebra<Real>* algebra_;
  CgControl control_;
  std::function<void(double)> on_iteration_;
  double rounding_;       ///< of the sign function
  double noise_;          ///< of the algebra
  double amplification_;  ///< the length of the last step over that of its preconditioned residual
  Directions last_;
};

}  // namespace epsqcd
