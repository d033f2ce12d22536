// Ways from a 3x3 matrix into SU(3). Each commutes with gauge transformations.
#pragma once

#include <optional>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::su3 {

/// The Frobenius norm of u u^+ - 1.
[[nodiscard]] double unitarity_error(const Link& u);

/// The unitary factor of the polar decomposition, divided by the cube root of its determinant that is nearest
/// to 1. Empty if the matrix is not finite, or singular to working precision.
[[nodiscard]] std::optional<Link> polar_projection(const Link& m);

/// The V in SU(3) that maximises Re tr V m^+, found by ascent from polar_projection(m), or from 1 without
/// one.
[[nodiscard]] Link best_overlap(const Link& m);

/// The exponential of the traceless antihermitian part of m.
[[nodiscard]] Link exp_of_algebra_part(const Link& m);

}  // namespace epsqcd::su3
