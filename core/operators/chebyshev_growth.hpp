// How fast Chebyshev polynomials grow below their interval.
#pragma once

#include <vector>

#include "core/numerics/interval.hpp"

namespace epsqcd {

/// Encloses g with |T_k(z)| = (g^k + g^-k) / 2, where z = (2 y - 1 - eps) / (1 - eps) and y <= eps.
[[nodiscard]] inline Interval chebyshev_growth(double eps, Interval y) {
  const Interval excess = 2 * (eps - y) / (1 - Interval(eps));
  return 1 + excess + sqrt(excess * (2 + excess));
}

/// Encloses the powers from 0 to `last`.
[[nodiscard]] inline std::vector<Interval> powers_of(Interval base, int last) {
  std::vector<Interval> powers(last + 1, 1);
  for (int k = 1; k <= last; ++k) powers[k] = powers[k - 1] * base;
  return powers;
}

}  // namespace epsqcd
