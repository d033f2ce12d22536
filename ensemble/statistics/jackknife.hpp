// Statistical errors by the binned jackknife.
#pragma once

#include <optional>
#include <valarray>
#include <vector>

#include <epsqcd/analysis.hpp>

namespace epsqcd::ensemble {

/// A quantity on the whole sample, and then on the sample without each bin in turn. Arithmetic on these
/// carries errors and their correlations along.
using Resampled = std::valarray<double>;

/// Divides a sequence into runs of neighbours.
class Jackknife {
 public:
  /// There are count / bin_size bins. A remainder is spread over them, so that no item is dropped.
  /// Throws InputError unless 1 <= bin_size <= count.
  Jackknife(int count, int bin_size);

  [[nodiscard]] int bins() const { return bins_; }

  /// The mean of the items that are present, out of `count`; NaN wherever none is.
  [[nodiscard]] Resampled mean(const std::vector<std::optional<double>>& items) const;

 private:
  int count_;
  int bins_;
};

[[nodiscard]] Estimate estimate(const Resampled& quantity);

}  // namespace epsqcd::ensemble
