// The index of flux_field() of core/gauge/sample_fields.hpp. docs/ground-truth.md has the argument.
#pragma once

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::verify {

struct FluxTruth {
  /// The index for weak flux. Where `kernel_gap` is 0 it is only an expectation.
  int index;
  /// No eigenvalue of Q has a smaller modulus. If this is positive, the index is certain.
  double kernel_gap;
};

/// Holds for any boundary phases, and after a gauge transformation.
[[nodiscard]] FluxTruth flux_truth(const Dims& dims, int flux_xy, int flux_zt, double s, double clover = 0);

}  // namespace epsqcd::verify
