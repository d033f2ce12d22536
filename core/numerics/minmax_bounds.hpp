// The certifier of both sides of eq. (4.5). docs/minmax.md has the proofs.
//
// The error is h(y) = 1 - sqrt(y) P(y), where P has the given Chebyshev coefficients, eq. (4.2). Both
// functions require 0 < eps < 1 and at least one coefficient, of the precision in force.
#pragma once

#include <vector>

namespace epsqcd {

/// Bounds |h| on [eps, 1] from above. NaN or infinite if that fails.
///
/// Apart from rounding, the bound exceeds the maximum by about `slack`, relatively, for 0 < slack <= 0.5.
/// The cost grows as degree^2 / sqrt(slack).
template <class Real>
[[nodiscard]] double bound_error_above(double eps, const std::vector<Real>& coefficients, double slack);

/// Bounds from below the maximum of |h| for every polynomial of this degree.
///
/// It is 0 unless `reference` holds degree + 2 rising values of z in [-1, 1] at which h provably alternates.
template <class Real>
[[nodiscard]] double bound_least_error_below(double eps, const std::vector<Real>& coefficients,
                                             const std::vector<double>& reference);

}  // namespace epsqcd
