// Verified factorisations of large hermitian matrices, on LAPACK. docs/factorisations.md has the proofs.
#pragma once

#include <complex>
#include <limits>
#include <vector>

#include "core/numerics/interval.hpp"
#include "core/numerics/lapack.hpp"

namespace epsqcd {

/// Stands for every hermitian matrix within `error`, in the 2-norm, of the hermitian matrix that has the
/// lower triangle and the real diagonal of `entries`.
struct HermitianEnclosure {
  Matrix<double> entries;
  double error = 0;
};

/// The factorisations that are verified, and the errors of their arithmetic. Tests put in poor ones.
struct DenseArithmetic {
  double unit = std::numeric_limits<double>::epsilon() / 2;
  double underflow = std::numeric_limits<double>::min();
  bool (*cholesky)(Matrix<double>&) = lapack::cholesky;
  lapack::Pivoting (*factorise_indefinite)(Matrix<double>&) = lapack::factorise_indefinite;
};

/// True only if every matrix of the enclosure is positive definite. False proves nothing.
[[nodiscard]] bool prove_positive_definite(HermitianEnclosure matrix, const DenseArithmetic& arithmetic = {});

/// A term of a large hermitian matrix that is zero outside the rows and columns of a few variables.
struct Front {
  std::vector<int> variables;
  Matrix<double> entries;  ///< only the lower triangle and the real part of the diagonal count
};

/// Factorises a sum of fronts, in which each variable occurs at most twice. Once each has been eliminated,
/// a matrix within error() of the sum has positive() and negative() eigenvalues, and no others.
///
/// Undecided if an entry is not finite, or the sign of a pivot cannot be told.
class FrontalFactors {
 public:
  explicit FrontalFactors(int variables, const DenseArithmetic& arithmetic = {})
      : arithmetic_(arithmetic), row_errors_(variables) {}

  /// Eliminates the first `count` variables, which no other front may have, and returns what is left.
  [[nodiscard]] Front eliminate(const Front& front, int count);
  /// Adds two fronts, and eliminates the variables that they share.
  [[nodiscard]] Front join(Front a, Front b);

  [[nodiscard]] int positive() const { return positive_; }
  [[nodiscard]] int negative() const { return negative_; }
  [[nodiscard]] Interval error() const;  ///< in the 2-norm

 private:
  DenseArithmetic arithmetic_;
  std::vector<Interval> row_errors_;  ///< the row sums of a symmetric majorant of the error
  int positive_ = 0;
  int negative_ = 0;
};

}  // namespace epsqcd
