// Chiral perturbation theory in the epsilon-regime, to the next-to-leading order. In lattice units,
//
//   Z^2 C(t) = F^2 / (2 T) + current_offset + mu sigma_nu(mu) current_parabola(t)
//
// for the improved left-handed current in one sector. docs/constants.md has the formulas.
#pragma once

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::ensemble {

/// They depend on the ratios of the extents alone.
struct ShapeCoefficients {
  double beta_1 = 0;
  double k_00 = 0;
};

[[nodiscard]] ShapeCoefficients shape_coefficients(const Dims& dims);

/// Nf (beta_1 / sqrt(V) - T^2 k_00 / V) / (2 T).
[[nodiscard]] double current_offset(const Dims& dims, int flavours);

/// T h_1(t / T) / V.
[[nodiscard]] double current_parabola(const Dims& dims, double t);

}  // namespace epsqcd::ensemble
