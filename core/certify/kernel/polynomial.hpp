// The certifier of both sides of eq. (4.5). docs/minmax.md has the proofs.
//
// The error is h(y) = 1 - sqrt(y) P(y), where P has the given Chebyshev coefficients, eq. (4.2).
#pragma once

#include <epsqcd/minmax.hpp>

#include "core/certify/candidates.hpp"
#include "core/certify/established.hpp"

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

}  // namespace epsqcd
