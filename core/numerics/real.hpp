// The scalar type of the generic algorithms.
//
// A generic source file defines templates on Real and ends by instantiating them for CompiledReal. The build
// compiles it twice (epsqcd_generic_sources in cmake/targets.cmake), so it must define nothing else with
// external linkage. Values are of type Real; norms, errors and thresholds are doubles on both paths.
#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#ifdef EPSQCD_MULTIPRECISION
#include <epsqcd/reference.hpp>
#endif

namespace epsqcd {

#ifdef EPSQCD_MULTIPRECISION
using CompiledReal = Multiprecision;
#else
using CompiledReal = double;
#endif

/// Rounds to nearest.
template <class Real>
[[nodiscard]] double to_double(const Real& x) {
  return static_cast<double>(x);
}

/// Bounds the relative error of one operation on Real, at the precision in force.
template <class Real>
[[nodiscard]] double unit_roundoff() {
  if constexpr (std::is_floating_point_v<Real>) {
    return static_cast<double>(std::numeric_limits<Real>::epsilon()) / 2;
  } else {
    return std::ldexp(1.0, -static_cast<int>(mpfr_get_prec(Real(1).backend().data())));
  }
}

/// The type in which polynomials with coefficients of type Real are found and certified.
template <class Real>
using Widened = std::conditional_t<std::is_floating_point_v<Real>, long double, Real>;

/// The unit roundoff that the arithmetic really has. An emulator may give long double fewer digits than its
/// type.
template <class Real>
[[nodiscard]] double measured_unit_roundoff() {
  double unit = unit_roundoff<Real>();
  if constexpr (std::is_floating_point_v<Real>) {
    for (volatile Real one = 1; one + Real(2 * unit) == one;) unit *= 2;
  }
  return unit;
}

}  // namespace epsqcd
