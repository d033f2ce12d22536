#include "ensemble/statistics/jackknife.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include "core/require.hpp"

namespace epsqcd::ensemble {

Jackknife::Jackknife(int count, int bin_size) : count_(count), bins_(bin_size > 0 ? count / bin_size : 0) {
  require_input(bins_ >= 1, "the bin size must be from 1 to the number of fields, {}, not {}", count,
                bin_size);
}

Resampled Jackknife::mean(const std::vector<std::optional<double>>& items) const {
  Resampled sums(0.0, bins_);
  Resampled counts(0.0, bins_);
  for (std::int64_t k = 0; k < count_; ++k) {
    const std::optional<double>& item = items.at(k);
    if (!item) continue;
    sums[k * bins_ / count_] += *item;
    counts[k * bins_ / count_] += 1;
  }
  const auto ratio = [](double sum, double count) {
    return count > 0 ? sum / count : std::numeric_limits<double>::quiet_NaN();
  };
  const double sum = sums.sum();
  const double count = counts.sum();
  Resampled result(ratio(sum, count), bins_ + 1);
  for (int bin = 0; bin < bins_; ++bin) result[bin + 1] = ratio(sum - sums[bin], count - counts[bin]);
  return result;
}

Estimate estimate(const Resampled& quantity) {
  const std::size_t bins = quantity.size() - 1;
  const Resampled samples = quantity[std::slice(1, bins, 1)];
  const Resampled deviations = samples - samples.sum() / bins;
  return {quantity[0], std::sqrt((deviations * deviations).sum() * (bins - 1) / bins)};
}

}  // namespace epsqcd::ensemble
