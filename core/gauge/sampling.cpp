#include "core/gauge/sampling.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include "core/lattice/su3.hpp"

namespace epsqcd {

double portable_log(double x) {
  // x = m 2^exponent
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2)) >> 52;
  const auto m = std::bit_cast<double>(bits - (exponent << 52));
  // log m = 2 artanh s. As m is within a factor sqrt(2) of 1, s^2 < 0.03 and eleven terms reach 2^-60.
  const double s = (m - 1) / (m + 1);
  double series = 0;
#pragma GCC unroll 11
  for (int k = 21; k > 0; k -= 2) series = series * (s * s) + 2.0 / k;
  return static_cast<double>(exponent) * std::numbers::ln2 + s * series;
}

double LinkSampler::uniform() {
  if (unused_ == 0) {
    bits_ = random_bits(stream_, counter_);
    ++counter_[2];
    unused_ = 4;
  }
  return (static_cast<double>(bits_[--unused_] >> 12) + 0.5) * 0x1p-52;
}

LinkSampler::DiscPoint LinkSampler::in_disc() {
  while (true) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    if (x * x + y * y < 1) return {x, y, x * x + y * y};
  }
}

/// d = 1 - tr X / 2 has the density sqrt(d (2 - d)) exp(-alpha d). Either method accepts over 40% of its
/// tries.
double LinkSampler::distance_from_one(double alpha) {
  while (true) {
    const DiscPoint point = in_disc();
    const double exponential = -portable_log(uniform());
    if (alpha < 1) {
      // Propose by the Haar measure, and accept with probability exp(-alpha d).
      if (alpha * (1 - point.x) <= exponential) return 1 - point.x;
    } else {
      // Kennedy and Pendleton: propose by sqrt(d) exp(-alpha d), and accept with probability sqrt(1 - d / 2).
      const double cosine_squared = point.x * point.x / point.radius_squared;
      const double d = (exponential - cosine_squared * portable_log(point.radius_squared)) / alpha;
      const double r = uniform();
      if (r * r <= 1 - d / 2) return d;
    }
  }
}

su3::Quaternion LinkSampler::su2(double alpha) {
  const double d = distance_from_one(alpha);
  const double radius = std::sqrt(d * (2 - d));
  // Marsaglia's map from the disc to the sphere.
  const DiscPoint point = in_disc();
  const double stretch = 2 * radius * std::sqrt(1 - point.radius_squared);
  return {{1 - d, radius * (1 - 2 * point.radius_squared)}, {stretch * point.x, stretch * point.y}};
}

Link LinkSampler::haar() {
  Link gaussian{};
  for (int i = 0; i < 6; ++i) {
    const DiscPoint point = in_disc();
    const double stretch = std::sqrt(-portable_log(point.radius_squared) / point.radius_squared);
    gaussian[i] = {stretch * point.x, stretch * point.y};
  }
  return su3::orthonormalised(gaussian);
}

}  // namespace epsqcd
