// Rump's test for positive definiteness. docs/factorisations.md has the proof.
#include <cmath>

#include "core/certify/premises/factorisation.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd {
namespace {

bool has_finite_lower_triangle(const Matrix<double>& a) {
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = j; i < a.rows(); ++i) {
      if (!std::isfinite(a(i, j).real()) || !std::isfinite(a(i, j).imag())) return false;
    }
  }
  return true;
}

// Bounds |A - L L^+| for any Cholesky factorisation that ends, of any A whose diagonal has at most this
// trace.
Interval cholesky_backward_error(int size, Interval trace, const DenseArithmetic& arithmetic) {
  const Interval growth = sqrt(Interval(2)) * rounding_growth(2.0 * size + 8, arithmetic.unit);
  const Interval underflow = Interval(32.0 * size) * (size + 2) * arithmetic.underflow * (2 + trace);
  return growth * (trace + underflow) / max(1 - growth, 0) + underflow;
}

}  // namespace

bool prove_positive_definite(HermitianEnclosure matrix, const DenseArithmetic& arithmetic) {
  Matrix<double>& a = matrix.entries;
  const int size = a.rows();
  if (a.columns() != size || !(matrix.error >= 0)) return false;
  Interval trace = 0;
  for (int i = 0; i < size; ++i) {
    if (!(a(i, i).real() > 0)) return false;
    trace += a(i, i).real();
  }
  const Interval shift = cholesky_backward_error(size, trace, arithmetic) + matrix.error;
  for (int i = 0; i < size; ++i) a(i, i) = (a(i, i).real() - shift).lower();

  if (!has_finite_lower_triangle(a) || !arithmetic.cholesky(a) || !has_finite_lower_triangle(a)) return false;
  for (int i = 0; i < size; ++i) {
    if (!(a(i, i).real() > 0)) return false;
  }
  return true;
}

}  // namespace epsqcd
