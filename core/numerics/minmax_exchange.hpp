// The finder of minmax polynomials (section 4.3). It promises nothing: minmax_bounds.hpp does that.
#pragma once

#include <type_traits>
#include <vector>

namespace epsqcd {

/// The type in which polynomials with coefficients of type Real are found and certified.
template <class Real>
using Widened = std::conditional_t<std::is_floating_point_v<Real>, long double, Real>;

template <class Real>
struct MinmaxCandidate {
  std::vector<Real> coefficients;
  std::vector<double> reference;  ///< the degree + 2 values of z where the error alternates, rising
  double levelled_error = 0;      ///< |u| of eq. (4.4)
  int exchanges = 0;
};

/// Exchanges points until the error is level to about `tolerance`, relatively, or rounding prevents that.
/// An exchange takes O(degree^2) operations. Requires 0 < eps < 1 and degree >= 0.
template <class Real>
[[nodiscard]] MinmaxCandidate<Real> approx_minmax(double eps, int degree, double tolerance);

}  // namespace epsqcd
