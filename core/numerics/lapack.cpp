#include "core/numerics/lapack.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <numeric>

#include "core/numerics/openblas.hpp"
#include "core/require.hpp"

namespace epsqcd::lapack {
namespace {

// An INTEGER for any build of OpenBLAS: one that has 32 bits sees the lower half.
using Integer = std::int64_t;
static_assert(std::endian::native == std::endian::little);

// Its address is valid until the end of the call that it is made in.
const Integer* integer(const Integer& value) { return &value; }

constexpr std::size_t one_letter = 1;

// The level-2 kernels of OpenBLAS read up to a stride past the end of a vector, so workspaces get spare room.
std::vector<std::complex<double>> padded_workspace(int length, int stride) {
  return std::vector<std::complex<double>>(static_cast<std::size_t>(length) + 2 * stride);
}

// Multiplies the rows below the square by the inverse of D.
void divide_by_pivots(Matrix<double>& matrix, const Pivoting& pivoting) {
  for (int k = 0; k < matrix.columns(); ++k) {
    const double first = matrix(k, k).real();
    if (!pivoting.starts_pair[k]) {
      for (int i = matrix.columns(); i < matrix.rows(); ++i) matrix(i, k) /= first;
      continue;
    }
    const std::complex<double> coupling = pivoting.subdiagonal[k++];
    const double second = matrix(k, k).real();
    const double determinant = first * second - std::norm(coupling);
    for (int i = matrix.columns(); i < matrix.rows(); ++i) {
      const std::complex<double> left = matrix(i, k - 1);
      matrix(i, k - 1) = (left * second - matrix(i, k) * coupling) / determinant;
      matrix(i, k) = (matrix(i, k) * first - left * std::conj(coupling)) / determinant;
    }
  }
}

}  // namespace

void add_product(Matrix<double>& sum, double scale, const Factor& a, const Factor& b) {
  if (a.rows == 0 || a.columns == 0 || b.columns == 0) return;
  const std::complex<double> alpha = scale;
  const std::complex<double> beta = 1;
  OpenBlas().call("zgemm_", a.is_adjoint ? "C" : "N", b.is_adjoint ? "C" : "N", integer(a.rows),
                  integer(b.columns), integer(a.columns), &alpha, a.first, integer(a.stride), b.first,
                  integer(b.stride), &beta, sum.data(), integer(sum.rows()), one_letter, one_letter);
}

Matrix<double> product(const Factor& a, const Factor& b) {
  Matrix<double> result(a.rows, b.columns);
  add_product(result, 1, a, b);
  return result;
}

bool cholesky(Matrix<double>& matrix) {
  const Integer size = matrix.rows();
  Integer info = 0;
  if (size > 0) OpenBlas().call("zpotrf_", "L", &size, matrix.data(), &size, &info, one_letter);
  return info == 0;
}

Pivoting factorise_indefinite(Matrix<double>& matrix) {
  const int size = matrix.columns();
  Pivoting result{std::vector<int>(size), std::vector<bool>(size), std::vector<std::complex<double>>(size)};
  if (size == 0) return result;
  const int length = 64 * size;
  auto work = padded_workspace(length, size);
  Matrix<double> square(size, size + 1);
  for (int j = 0; j < size; ++j) std::copy_n(&matrix(0, j), size, &square(0, j));
  std::vector<int> pivots(2 * size);
  Integer info = 0;
  const OpenBlas library;
  library.call("zhetrf_rk_", "L", integer(size), square.data(), integer(size), result.subdiagonal.data(),
               pivots.data(), work.data(), integer(length), &info, one_letter);
  for (int j = 0; j < size; ++j) std::copy_n(&square(0, j), size, &matrix(0, j));
  for (int i = 0; i < size && library.has_wide_integers(); ++i) pivots[i] = pivots[2 * i];
  std::iota(result.order.begin(), result.order.end(), 0);
  const int others = matrix.rows() - size;
  for (int i = 0; i < size; ++i) {
    const int other = std::clamp(std::abs(pivots[i]), 1, size) - 1;
    std::swap(result.order[i], result.order[other]);
    for (int row = size; row < matrix.rows() && other != i; ++row)
      std::swap(matrix(row, i), matrix(row, other));
    result.starts_pair[i] = pivots[i] < 0 && i + 1 < size && !(i > 0 && result.starts_pair[i - 1]);
  }
  if (others == 0) return result;
  const std::complex<double> one = 1;
  library.call("ztrsm_", "R", "L", "C", "U", integer(others), integer(size), &one, square.data(),
               integer(size), &matrix(size, 0), integer(matrix.rows()), one_letter, one_letter, one_letter,
               one_letter);
  divide_by_pivots(matrix, result);
  return result;
}

std::vector<double> diagonalise(Matrix<double>& matrix) {
  const int size = matrix.rows();
  constexpr int largest = 32000;  // the workspace is counted in 32 bits
  require_input(size <= largest, "LAPACK cannot diagonalise a matrix of dimension {}", size);
  std::vector<double> values(size);
  if (size == 0) return values;
  // The documented minimum would leave the back-transformation without room for its blocks.
  const int length = size * size + 130 * size + 8192;
  const int real_length = 2 * size * size + 5 * size + 1;
  const int integer_length = 5 * size + 3;
  auto work = padded_workspace(length, size);
  std::vector<double> real_work(real_length);
  std::vector<Integer> integer_work(integer_length);
  Matrix<double> padded(size, size + 1);
  const std::size_t entries = static_cast<std::size_t>(size) * size;
  std::copy_n(matrix.data(), entries, padded.data());
  matrix = {};
  Integer info = 0;
  OpenBlas().call("zheevd_", "V", "L", integer(size), padded.data(), integer(size), values.data(),
                  work.data(), integer(length), real_work.data(), integer(real_length), integer_work.data(),
                  integer(integer_length), &info, one_letter, one_letter);
  require_premise(info == 0, "LAPACK's diagonalisation did not converge");
  work = std::vector<std::complex<double>>();
  matrix = padded.part(0, 0, size, size);
  return values;
}

}  // namespace epsqcd::lapack
