// The finder of minmax polynomials (section 4.3). It promises nothing: certify_polynomial() does that.
#pragma once

#include "core/certify/candidates.hpp"

namespace epsqcd {

/// Exchanges points until the error is level to about `tolerance`, relatively, or rounding prevents that.
/// An exchange takes O(degree^2) operations. Requires 0 < eps < 1 and degree >= 0.
template <class Real>
[[nodiscard]] MinmaxCandidate<Real> approx_minmax(double eps, int degree, double tolerance);

}  // namespace epsqcd
