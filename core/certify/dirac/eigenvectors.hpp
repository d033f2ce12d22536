// Certified eigenvectors of D, from their residuals and the enclosed eigenvalues.
#pragma once

#include "core/certify/dirac/null_space.hpp"

namespace epsqcd {

/// Moduli that differ by less than this part count as one degenerate level.
inline constexpr double level_width = 1e-5;

/// An approximate eigenvector psi of D. gamma5 psi goes with the conjugate value, and has the same bounds.
template <class Real>
struct PairMode {
  DiracModulus<Real> exact;  ///< of the eigenvalue that has the same number
  std::complex<Real> value;  ///< mu
  double residual = 0;       ///< bounds (D - mu) psi
  double outside = 0;        ///< bounds the part of psi outside the exact span of all these pairs
  int cluster = 0;           ///< the first of the consecutive modes that are only bounded together
  double error = 0;          ///< bounds the part outside the exact span of the cluster, with Im lambda > 0
};

/// The zero modes of D, and its lowest conjugate pairs.
template <class Real>
struct EnclosedEigenvectors {
  Established<DiracGap> gap;
  Established<NullSpace> null;
  Basis basis;  ///< each psi, and then each gamma5 psi
  std::vector<PairMode<Real>> pairs{};
  double others = 0;  ///< all other eigenvalues have at least this modulus
};

/// Takes one vector for each of the lowest pairs, in order. `accuracy` is the error of D to aim at.
/// Neighbours form a cluster if by themselves they would have errors above `resolution`. Undecided unless the
/// gap is positive, the zero modes are all there, and the vectors are close enough to span their eigenspaces.
template <class Real>
[[nodiscard]] Established<EnclosedEigenvectors<Real>> enclose_eigenvectors(
    const EnclosedSign<Real>& sign, const Established<DiracIndex>& index,
    const Established<SectorModuli<Real>>& regular, const Established<NullSpace>& null, Block vectors,
    double accuracy, double resolution);

/// Some columns of a basis lie within `errors` of a space of as many dimensions. This bounds, in the
/// Frobenius norm, their distance from an orthonormal basis of that space, and also that of V V^+ from its
/// projector.
[[nodiscard]] inline Interval basis_distance(const Basis& basis, const std::vector<double>& errors) {
  return sqrt(Interval(2)) * root_sum_square(errors) / basis.least() +
         sqrt(Interval(static_cast<double>(errors.size()))) * basis.defect();
}

}  // namespace epsqcd
