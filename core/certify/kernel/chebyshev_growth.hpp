// How fast Chebyshev polynomials grow below their interval.
#pragma once

#include <vector>

#include "core/numerics/interval.hpp"

namespace epsqcd {

/// Encloses g with |T_k(z)| = (g^k + g^-k) / 2, where z = (2 y - 1 - eps) / (1 - eps) and y <= eps.
[[nodiscard]] Interval chebyshev_growth(double eps, Interval y);

/// Encloses the powers from 0 to `last`.
[[nodiscard]] std::vector<Interval> powers_of(Interval base, int last);

}  // namespace epsqcd
