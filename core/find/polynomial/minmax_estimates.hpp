// Estimates of the minmax error. They guide the choice of a degree, and no bound rests on them.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/numerics/real.hpp"

namespace epsqcd {

/// Unlike eq. (4.6), this has the right asymptotic form, and it is good to a few per cent at most degrees.
[[nodiscard]] inline double estimate_minmax_error(double eps, int degree) {
  const double edge = std::sqrt(eps);
  const double ratio = (1 - eps) / ((1 + edge) * (1 + edge));
  return std::pow(ratio, degree + 1) * (1 + edge) / std::sqrt(1 + std::numbers::pi * edge * (degree + 1));
}

/// The least degree whose estimated error is at most delta, or `limit` if that is less.
[[nodiscard]] inline int estimate_minmax_degree(double eps, double delta, int limit) {
  int degree = 0;
  while (degree < limit && estimate_minmax_error(eps, degree) > delta) ++degree;
  return degree;
}

/// The error below which the rounding of the coefficients and of the certifier takes over.
template <class Real>
[[nodiscard]] double estimate_minmax_floor(double eps) {
  return 4 * unit_roundoff<Real>() + unit_roundoff<Widened<Real>>() * (20 + std::min(1 / eps, 1e9));
}

}  // namespace epsqcd
