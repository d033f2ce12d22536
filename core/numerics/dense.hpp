// Algebra on small dense matrices. It serves the finders only: nothing here promises an accuracy.
#pragma once

#include <vector>

#include "core/numerics/matrix.hpp"

namespace epsqcd {

template <class Real>
struct Eigensystem {
  std::vector<Real> values;  ///< rising
  Matrix<Real> vectors;      ///< orthonormal columns
};

/// Diagonalises the hermitian matrix that has this lower triangle. Undecided if an entry is not finite.
template <class Real>
[[nodiscard]] Eigensystem<Real> approx_eigensystem(const Matrix<Real>& hermitian);

template <class Real>
struct Orthonormaliser {
  Matrix<Real> matrix;      ///< C with C^+ G C = 1
  double least_eigenvalue;  ///< of the directions of G that were kept
};

/// Orthonormalises vectors that have the Gram matrix G, dropping the directions in which G is below `least`.
template <class Real>
[[nodiscard]] Orthonormaliser<Real> approx_orthonormaliser(const Matrix<Real>& gram, double least);

template <class Real>
struct InversePower {
  Matrix<Real> matrix;
  double least_eigenvalue;  ///< of all directions
};

/// The inverse of the hermitian matrix that has this lower triangle, or with `root` the root of that, on the
/// directions in which it is above `least`, and 0 on the others. It keeps a block structure.
template <class Real>
[[nodiscard]] InversePower<Real> approx_inverse(const Matrix<Real>& hermitian, double least,
                                                bool root = false);

/// The hermitian matrix that has the lower triangle of this one.
template <class Real>
[[nodiscard]] Matrix<Real> mirrored(Matrix<Real> a);

/// (A + A^+) / 2.
template <class Real>
[[nodiscard]] Matrix<Real> hermitian_part(Matrix<Real> a);

template <class Real>
[[nodiscard]] Matrix<Real> identity(int size);

template <class Real>
[[nodiscard]] std::vector<double> approx_column_norms(const Matrix<Real>& a);

template <class Real>
[[nodiscard]] Matrix<Real> product(const Matrix<Real>& a, const Matrix<Real>& b);

/// The same in double precision, for factors that are known no better.
template <class Real>
[[nodiscard]] Matrix<Real> rough_product(const Matrix<double>& a, const Matrix<Real>& b) {
  return converted_matrix<Real>(product(a, converted_matrix<double>(b)));
}

template <class Real>
[[nodiscard]] Matrix<Real> adjoint(const Matrix<Real>& a);

template <class Real>
[[nodiscard]] Matrix<Real> negated(Matrix<Real> a);

}  // namespace epsqcd
