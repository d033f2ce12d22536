// Eigenvectors of D as a result: with their eigenvalues, their densities and bounds on all of them.
#pragma once

#include "core/certify/dirac/eigenvectors.hpp"

namespace epsqcd {

/// `accuracy` only decides Eigenvectors::accuracy_reached.
template <class Real>
[[nodiscard]] Eigenvectors<Real> eigenvectors_with_densities(
    const Algebra<Real>& algebra, const Established<EnclosedEigenvectors<Real>>& enclosed, double accuracy);

}  // namespace epsqcd
