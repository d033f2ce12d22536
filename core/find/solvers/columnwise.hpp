// Scalar steps that the solvers take for each column.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/require.hpp"

namespace epsqcd {

/// sign a_j / b_j, or 0 where b_j is not positive.
template <class Real>
std::vector<Real> quotients(int sign, std::vector<Real> a, const std::vector<Real>& b) {
  for (std::size_t j = 0; j < a.size(); ++j) a[j] = b[j] > 0 ? sign * a[j] / b[j] : Real(0);
  return a;
}

/// The largest a_j / b_j. Undecided if an a_j is not finite.
inline double largest_ratio(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    require_premise(std::isfinite(a[j]), "the solver met a number that is not finite");
    if (a[j] > 0) largest = std::max(largest, a[j] / b[j]);
  }
  return largest;
}

/// Counts one iteration. Undecided past the limit; `excess` is the residual in units of its target.
inline void count_iteration(int& iterations, int limit, double excess) {
  require_premise(++iterations <= limit,
                  "the solver stopped at its limit of {} iterations, with a residual {:.1e} times its target",
                  limit, excess);
}

}  // namespace epsqcd
