#include "core/certify/kernel/chebyshev_growth.hpp"

namespace epsqcd {

Interval chebyshev_growth(double eps, Interval y) {
  const Interval excess = 2 * (eps - y) / (1 - Interval(eps));
  return 1 + excess + sqrt(excess * (2 + excess));
}

std::vector<Interval> powers_of(Interval base, int last) {
  std::vector<Interval> powers(last + 1, 1);
  for (int k = 1; k <= last; ++k) powers[k] = powers[k - 1] * base;
  return powers;
}

}  // namespace epsqcd
