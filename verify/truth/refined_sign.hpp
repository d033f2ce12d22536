// sign(Q) to about twice the digits of LAPACK's eigenvectors.
#pragma once

#include "verify/truth/double_eigensystem.hpp"
#include "verify/truth/sparse_kernel.hpp"
#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

/// The largest SparseKernel::row_sum() that the integer arithmetic has room for.
inline constexpr double max_kernel_row_sum = 100;

/// For any V, sign(Q) = V sign(L + E) V^-1 with E = V^-1 (Q V - V L). Here L is diagonal and E is of the size
/// of a rounding error, so first-order perturbation theory gives sign(L + E). The residuals Q V - V L and
/// v - V c are summed in 128-bit integers, which is exact, and fifty times as fast as MPFR.
class RefinedSign {
 public:
  /// Requires that no eigenvalue is within its error of zero.
  RefinedSign(const SparseKernel& kernel, const DoubleEigensystem& eigensystem);

  /// Requires a precision in force of at least 120 bits.
  [[nodiscard]] WideVector apply(const WideVector& field) const;
  /// Relative to the norm of the field.
  [[nodiscard]] double error() const { return error_; }

 private:
  Matrix<double> vectors_;  // V, rounded to multiples of 2^-60; the negative modes come first
  int negatives_;
  Matrix<double> to_positive_;  // the two blocks of sign(L + E) - sign(L)
  Matrix<double> to_negative_;
  double error_;
};

}  // namespace epsqcd::verify
