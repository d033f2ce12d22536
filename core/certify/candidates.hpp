// What finders hand to certifiers. Nothing in it is believed: a wrong candidate is refused or gets a wide
// bound.
//
// Vectors may have any precision, chirality, norm and origin. The same holds for a bare Block.
#pragma once

#include <vector>

#include "core/lattice/algebra.hpp"

namespace epsqcd {

/// Chebyshev coefficients for the sign function (section 4.3).
template <class Real>
struct MinmaxCandidate {
  std::vector<Real> coefficients;
  std::vector<double> reference;  ///< the degree + 2 values of z where the error alternates, rising
  double levelled_error = 0;      ///< |u| of eq. (4.4)
  int exchanges = 0;
};

/// Approximate eigenvectors u_k and eigenvalues nu_k of Q, by rising modulus (eq. 5.3).
template <class Real>
struct KernelCandidate {
  Block vectors;
  std::vector<Real> values;
  double next = 0;  ///< an estimate, from below, of the least modulus of the other eigenvalues
};

/// A preconditioner that multiplies the part of a field along each vector by its factor.
struct Stretching {
  Block vectors{};
  std::vector<double> factors{};
};

/// Approximate eigenvectors of D+ or D-, one for each eigenvalue up to `threshold`.
struct SectorCandidate {
  Sector sector;
  Block vectors;
  double below;  ///< their Ritz values are expected below this,
  double threshold;
  double above;  ///< and the other eigenvalues above this
  /// It shortens the certificate if it brings the next eigenvalues, less the threshold, up to the others.
  Stretching stretching{};
};

}  // namespace epsqcd
