// The few routines of BLAS and LAPACK that the project uses.
//
// Each function is undecided if OpenBLAS is missing or has no room. See core/numerics/openblas.hpp.
#pragma once

#include <complex>
#include <vector>

#include "core/numerics/matrix.hpp"

namespace epsqcd::lapack {

/// A rectangle of a matrix as a factor of a product, or its adjoint.
struct Factor {
  Factor(const Matrix<double>& matrix) : Factor(matrix, 0, 0, matrix.rows(), matrix.columns()) {}
  Factor(const Matrix<double>& matrix, int row, int column, int rows, int columns)
      : first(matrix.data() + row + static_cast<std::size_t>(column) * matrix.rows()),
        stride(matrix.rows()),
        rows(rows),
        columns(columns) {}

  [[nodiscard]] Factor adjoint() const {
    Factor result = *this;
    std::swap(result.rows, result.columns);
    result.is_adjoint = !is_adjoint;
    return result;
  }

  const std::complex<double>* first;
  int stride;
  int rows;
  int columns;
  bool is_adjoint = false;
};

/// sum += scale a b (zgemm). Requires matching sizes.
void add_product(Matrix<double>& sum, double scale, const Factor& a, const Factor& b);

[[nodiscard]] Matrix<double> product(const Factor& a, const Factor& b);

/// Overwrites the lower triangle with its Cholesky factor (zpotrf). False if it met a pivot that is not
/// positive; true does not exclude NaN.
[[nodiscard]] bool cholesky(Matrix<double>& matrix);

struct Pivoting {
  std::vector<int> order;                         ///< row i of the factors is row order[i] of the matrix
  std::vector<bool> starts_pair;                  ///< D has a 2x2 block in rows i and i + 1
  std::vector<std::complex<double>> subdiagonal;  ///< D(i + 1, i), for those blocks

  /// The other row of the 2x2 block of row k, or k itself.
  [[nodiscard]] int partner(int k) const {
    return starts_pair.at(k) ? k + 1 : k > 0 && starts_pair.at(k - 1) ? k - 1 : k;
  }
  /// D(partner(k), k), or 0 without a partner.
  [[nodiscard]] std::complex<double> coupling(int k) const {
    if (partner(k) == k) return 0;
    return partner(k) > k ? subdiagonal[k] : std::conj(subdiagonal[k - 1]);
  }
};

/// The first columns of L D L^+, from those of a lower triangle, with rook pivoting among as many rows
/// (zhetrf_rk). Leaves the diagonal of D on the diagonal, and L below it. A singular D may leave NaN in L.
[[nodiscard]] Pivoting factorise_indefinite(Matrix<double>& matrix);

/// Overwrites the hermitian matrix that has this lower triangle with its eigenvectors, and returns the rising
/// eigenvalues (zheevd). The workspace takes two more matrices.
[[nodiscard]] std::vector<double> diagonalise(Matrix<double>& matrix);

}  // namespace epsqcd::lapack
