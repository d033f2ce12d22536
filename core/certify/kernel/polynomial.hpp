// The certifier of both sides of eq. (4.5). docs/minmax.md has the proofs.
//
// The error is h(y) = 1 - sqrt(y) P(y), where P has the given Chebyshev coefficients, eq. (4.2).
#pragma once

#include <epsqcd/minmax.hpp>

#include "core/certify/candidates.hpp"
#include "core/certify/established.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {

/// Bounds h on [eps, 1]. Undecided unless 0 < eps < 1, 0 < slack <= 0.5 and there is a coefficient.
///
/// Apart from rounding, delta_upper exceeds the maximum by about `slack`, relatively. It is NaN or infinite
/// if there is no bound. The cost grows as degree^2 / sqrt(slack).
///
/// delta_lower is 0 unless the reference holds degree + 2 rising values of z in [-1, 1] at which h provably
/// alternates.
template <class Real>
[[nodiscard]] Established<MinmaxPolynomial<Real>> certify_polynomial(double eps,
                                                                     MinmaxCandidate<Real> candidate,
                                                                     double slack);

// ---- Its parts, which require the same of eps and of the coefficients.

/// Encloses h at the y that belongs to z, for -1 <= z <= 1. `unit` is the unit roundoff of the type of z.
template <class Real>
[[nodiscard]] Interval enclose_polynomial_error(double eps, const std::vector<Real>& coefficients,
                                                const Widened<Real>& z, double unit);

/// Values of (1 + z) / 2 between 0 and 1.
using Nodes = std::vector<double>;

/// Bounds |h| from its values at both ends and at any nodes. Not finite if they are too far apart.
template <class Real>
[[nodiscard]] double bound_error_above(double eps, const std::vector<Real>& coefficients, Nodes nodes);

}  // namespace epsqcd
