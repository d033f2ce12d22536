// Polynomials for the sign function, where set-up time counts more than the last degree.
#pragma once

#include <epsqcd/minmax.hpp>

#include "core/certify/established.hpp"

namespace epsqcd {

/// A minmax polynomial with delta_upper <= delta, of at most a few per cent more than the least degree.
///
/// If the precision of Real cannot give delta, it returns about the best polynomial that it can give, with
/// its rigorous delta_upper. delta_lower may then be 0. Undecided if the degree would exceed
/// max_minmax_degree.
template <class Real>
[[nodiscard]] Established<MinmaxPolynomial<Real>> sign_polynomial(double eps, double delta);

}  // namespace epsqcd
