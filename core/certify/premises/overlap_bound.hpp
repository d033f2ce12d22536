// The scalar part of a random start. docs/bounds.md derives it.
#pragma once

#include <cstdint>

#include "core/numerics/interval.hpp"

namespace epsqcd {

/// A length that the overlaps of `count` random fields with a fixed unit vector, taken together, stay below
/// with at most this probability.
[[nodiscard]] double improbable_overlap(int count, double probability);

/// Bounds how far the grid of random_site() has moved `count` random fields, taken together.
[[nodiscard]] Interval grid_error(int count, std::int64_t dimension);

/// Follows vectors with v' = scale (B v - diagonal v - coupling v_before) + f, and bounds the overlaps of the
/// first ones with any eigenvector of B from the threshold up. Norms are over all vectors together.
class OverlapBound {
 public:
  /// `error` bounds the distance of the first vectors from those whose overlaps are wanted.
  OverlapBound(double threshold, Interval error) : threshold_(threshold), slack_(error) {}

  /// `error` bounds f. If this returns false, the recursion does not grow at the threshold and proves
  /// nothing.
  [[nodiscard]] bool step(double scale, double diagonal, double coupling, Interval error);

  /// The bound, if the latest vectors have at most this norm.
  [[nodiscard]] double given(Interval norm) const;

 private:
  double threshold_;
  Interval slack_;      ///< what the errors add to the bound
  Interval ratio_ = 1;  ///< at the threshold, the recursion without f grew by at least this in its last step,
  Interval growth_ = 1;   ///< and by this in all
  Interval carried_ = 0;  ///< the errors f so far, as they act in this step
};

}  // namespace epsqcd
