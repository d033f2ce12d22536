// Comparing gauge fields in tests.
#pragma once

#include <cmath>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

/// The largest difference of two entries; 2 if the extents differ.
inline double link_distance(const GaugeField& a, const GaugeField& b) {
  if (a.dims() != b.dims()) return 2;
  double largest = 0;
  for (std::size_t i = 0; i < 9 * a.links().size(); ++i) {
    const double difference = std::abs(a.links()[i / 9][i % 9] - b.links()[i / 9][i % 9]);
    if (std::isnan(difference) || difference > largest) largest = difference;
  }
  return largest;
}

}  // namespace epsqcd
