// Dense diagonalisation by LAPACK, with its errors measured.
#pragma once

#include <vector>

#include "core/numerics/lapack.hpp"
#include "core/numerics/matrix.hpp"

namespace epsqcd::verify {

/// The two errors are estimates: four times the Frobenius norm, as eight random vectors measure it.
struct DoubleEigensystem {
  /// Takes the whole of a hermitian matrix that is within `matrix_error` of A.
  DoubleEigensystem(const Matrix<double>& hermitian, double matrix_error);

  [[nodiscard]] int size() const { return vectors.rows(); }
  /// The eigenvectors from `first` to `end` - 1.
  [[nodiscard]] lapack::Factor columns(int first, int end) const {
    return {vectors, 0, first, size(), end - first};
  }
  /// The positions in `values`, by rising modulus.
  [[nodiscard]] std::vector<int> order() const;
  /// V diag(factors) V^+ fields.
  [[nodiscard]] Matrix<double> apply(const std::vector<double>& factors, const Matrix<double>& fields) const;

  Matrix<double> vectors;      ///< V
  std::vector<double> values;  ///< rising
  double orthogonality = 0;    ///< |V^+ V - 1|
  double error = 0;            ///< |A V - V diag(values)|, and so the error of each value
};

[[nodiscard]] double frobenius_norm(const Matrix<double>& matrix);

/// a b. For one column it reads `a` once, where BLAS would first copy it.
[[nodiscard]] Matrix<double> thin_product(const lapack::Factor& a, const lapack::Factor& b);

}  // namespace epsqcd::verify
