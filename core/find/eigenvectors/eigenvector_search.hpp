// The zero modes of D and the eigenvectors of its lowest pairs: finders and certifiers, put together.
#pragma once

#include "core/certify/dirac/eigenvectors.hpp"
#include "core/find/dirac/dirac_modes.hpp"

namespace epsqcd {

/// The error of the sign function that eigenvectors need, relative to their own.
inline constexpr double eigenvector_sign_share = 1e-4;

/// `count` pairs, and as many more as complete the last level. Each is improved until its error is below
/// `accuracy`, or rounding stops it from falling. `dirac` is massless.
/// Undecided if both chiralities may have zero modes.
template <class Real>
[[nodiscard]] Established<EnclosedEigenvectors<Real>> find_eigenvectors(const Dirac<Real>& dirac,
                                                                        DiracModes<Real>& modes, int count,
                                                                        double accuracy);

}  // namespace epsqcd
