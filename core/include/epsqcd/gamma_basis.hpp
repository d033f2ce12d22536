// Quark fields in the DeGrand-Rossi basis of the Dirac matrices. docs/cpp.md prints both bases.
//
// Both functions multiply each spinor by gamma_y, which takes spins (0, 1, 2, 3) to (-3, 2, 1, -0). That is
// exact, and turns gamma_x, gamma_y, gamma_z and gamma_t of one basis into those of the other, so Dw, D, Dm
// and their inverses carry over as they are.
//
// gamma5 changes sign: here it is gamma_t gamma_x gamma_y gamma_z, and there gamma_x gamma_y gamma_z gamma_t.
// So chiralities, the index, Q and sign Q are minus those that are defined with the DeGrand-Rossi gamma5.
#pragma once

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

/// The field in the basis of this library. Throws InputError unless its size is a multiple of 12.
template <class Real>
[[nodiscard]] QuarkField<Real> from_degrand_rossi(QuarkField<Real> field);

/// The field in the DeGrand-Rossi basis. Throws InputError unless its size is a multiple of 12.
template <class Real>
[[nodiscard]] QuarkField<Real> to_degrand_rossi(QuarkField<Real> field);

}  // namespace epsqcd
