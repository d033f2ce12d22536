// From lattice units to physical ones.
#pragma once

#include <cmath>

namespace epsqcd::ensemble {

inline constexpr double hbar_c = 197.3269804;  ///< in MeV fm
inline constexpr double r0_in_fm = 0.5;        ///< a convention
/// Of the quenched theory: a convention that goes with that of r0.
inline constexpr double quenched_sqrt_t0_in_fm = 0.166;

/// In fm^4. Quenched eigenvalues are known to follow random matrix theory above it (hep-lat/0309189).
inline constexpr double least_physical_volume = 5;

/// Where wilson_r0() holds.
inline constexpr double least_wilson_beta = 5.7;
inline constexpr double most_wilson_beta = 6.92;

/// r0 / a for the quenched Wilson action, by the interpolation of Necco and Sommer.
[[nodiscard]] inline double wilson_r0(double beta) {
  const double x = beta - 6;
  return std::exp(1.6804 + x * (1.7331 + x * (-0.7849 + x * 0.4428)));
}

}  // namespace epsqcd::ensemble
