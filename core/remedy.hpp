// What a message offers where rounding has left a result undecided.
#pragma once

#include <cmath>
#include <string>
#include <type_traits>

#include <epsqcd/gauge_field.hpp>

#include "core/require.hpp"

namespace epsqcd {

/// Estimates the time of one core for a propagator on the reference backend. The index and the spectra take
/// less. It follows the jobs in docs/performance.md, whose counts grow about as the fourth root of the
/// volume.
[[nodiscard]] inline std::string approx_reference_time(const Dims& dims) {
  const double seconds = 5 + 0.01 * std::pow(static_cast<double>(volume(dims)), 1.25);
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.0f} h", seconds / 3600);
}

/// Runs a computation, and adds wider numbers to the remedies that a RoundingLimit names.
template <class Real, class Computation>
auto naming_remedy(const Dims& dims, const Computation& computation) {
  try {
    return computation();
  } catch (const RoundingLimit& why) {
    if constexpr (!std::is_floating_point_v<Real>)
      throw Undecided(fmt::format("{}, or give the reference backend more digits", why.what()));
    throw Undecided(
        fmt::format("{}, or use the reference backend, which takes up to an estimated {} on one core",
                    why.what(), approx_reference_time(dims)));
  }
}

}  // namespace epsqcd
