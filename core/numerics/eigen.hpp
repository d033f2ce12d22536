// Eigen, taught about Multiprecision where that is compiled. Boost 1.74's own adaptor predates Eigen 3.4.
#pragma once

#include <Eigen/Core>

#include "core/numerics/real.hpp"

#ifdef EPSQCD_MULTIPRECISION
template <>
struct Eigen::NumTraits<epsqcd::Multiprecision> : Eigen::GenericNumTraits<epsqcd::Multiprecision> {
  enum : int { RequireInitialization = 1, ReadCost = 10, AddCost = 20, MulCost = 40 };
  static Real epsilon() { return 2 * epsqcd::unit_roundoff<Real>(); }
  static Real dummy_precision() { return 1000 * epsilon(); }
  static int digits10() { return static_cast<int>(Real::default_precision()); }
};
#endif
