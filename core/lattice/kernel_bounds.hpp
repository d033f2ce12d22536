// Bounds on Q and on the rounding errors of applying it. docs/backends.md derives them.
//
// They hold for a backend that keeps to an order of operations given there, with or without fused
// multiply-add.
#pragma once

#include "core/lattice/backend.hpp"

namespace epsqcd {

inline constexpr double max_link_norm = 100;

/// Bounds the 2-norm of every link. Throws InputError if a link is not finite or its bound exceeds
/// max_link_norm.
[[nodiscard]] double bound_link_norm(const GaugeField& field);
/// The same for a field that is shared among ranks, as in core/gauge/parts.hpp.
[[nodiscard]] double bound_link_norm(const GaugeField& part, const Partition& partition);

/// Bounds on the links and the clover blocks from which a backend applies Q.
struct KernelSizes {
  double link_norm;        ///< the 2-norm of each link, with its boundary phase
  double clover_norm = 0;  ///< the Frobenius norm of each 6x6 block; 0 without a clover term
  double error = 0;        ///< the norm of the difference between the Q of these numbers and the exact one
};

/// Bounds the norm of Q.
[[nodiscard]] double bound_kernel_norm(const KernelSizes& sizes, double s);

/// The value of Rounding::kernel, if the links and blocks are rounded once more, to `unit`. A clover block
/// times a spinor is summed by itself, in any order, and then joins the sum of the other terms at any place.
[[nodiscard]] double bound_kernel_rounding(const KernelSizes& sizes, double s, double unit);

/// Bounds the 2-norm of the error of a link times a phase, where the phase is within 16 `unit`.
[[nodiscard]] double bound_twisting_error(double link_norm, double unit);

/// Bounds the 2-norm of the error of a clover block that is built with this unit roundoff.
[[nodiscard]] double bound_clover_error(double link_norm, double clover, double unit);

/// Bounds on the norms of the computed fields that enter step k of Clenshaw's recursion,
/// b_k = c_k source + 2 Z b_(k+1) - b_(k+2), in which step 0 has Z in place of 2 Z.
struct StepNorms {
  double source = 0;
  double last = 0;         ///< b_(k+1)
  double kernel_last = 0;  ///< fl(Q b_(k+1))
  double before_last = 0;  ///< b_(k+2)
};

/// Bounds the error f_k that one step of Clenshaw's recursion commits.
class StepErrorBound {
 public:
  /// `norm` and `eps` are those of the KernelSeries.
  StepErrorBound(const Rounding& rounding, double kernel_norm, double norm, double eps);

  /// `coefficient` is at least |c_k|. Not finite if an argument is not.
  [[nodiscard]] double operator()(int k, double coefficient, const StepNorms& norms) const;

 private:
  double growth_;
  double per_last_;
  double per_kernel_last_;
  double underflow_;
  double coefficient_underflow_;
};

}  // namespace epsqcd
