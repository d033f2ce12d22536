// Random elements of SU(2) and SU(3). No function of the C library enters but the square root, so the same
// seed gives the same bits on every machine.
#pragma once

#include <array>
#include <cstdint>

#include "core/gauge/subgroups.hpp"
#include "core/lattice/random.hpp"

namespace epsqcd {

/// The random numbers of one link in one sweep.
class LinkSampler {
 public:
  LinkSampler(const RandomStream& stream, std::uint64_t link, std::uint64_t sweep)
      : stream_(stream), counter_{link, sweep, 0, 0} {}

  /// An element X of SU(2) with density exp(alpha tr X / 2) in the Haar measure. Requires a finite alpha >=
  /// 0.
  [[nodiscard]] su3::Quaternion su2(double alpha);

  /// An element of SU(3) in the Haar measure.
  [[nodiscard]] Link haar();

 private:
  struct DiscPoint {
    double x;
    double y;
    double radius_squared;  ///< uniform in (0, 1), and independent of the angle
  };

  [[nodiscard]] double uniform();  ///< in (0, 1)
  [[nodiscard]] DiscPoint in_disc();
  [[nodiscard]] double distance_from_one(double alpha);

  RandomStream stream_;
  std::array<std::uint64_t, 4> counter_;
  std::array<std::uint64_t, 4> bits_{};
  int unused_ = 0;
};

/// The natural logarithm of a positive normal number, to a few units of the last place.
[[nodiscard]] double portable_log(double x);

}  // namespace epsqcd
