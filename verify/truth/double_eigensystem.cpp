#include "verify/truth/double_eigensystem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lattice/random.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {
namespace {

// Random columns G for which the mean of |M G|_F^2 is 16 |M|_F^2.
Matrix<double> error_probes(int size) {
  constexpr int count = 8;
  Matrix<double> probes(size, count);
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < size; ++i) {
      const auto bits = random_bits({0, Purpose::checking, 0}, {std::uint64_t(i), std::uint64_t(j), 0, 0});
      probes(i, j) = std::polar(4 / std::sqrt(count), static_cast<double>(bits[0] >> 11));
    }
  }
  return probes;
}

Matrix<double> with_scaled_rows(const std::vector<double>& factors, Matrix<double> matrix) {
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) matrix(i, j) *= factors[i];
  }
  return matrix;
}

}  // namespace

double frobenius_norm(const Matrix<double>& matrix) {
  double sum = 0;
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) sum += std::norm(matrix(i, j));
  }
  return std::sqrt(sum);
}

DoubleEigensystem::DoubleEigensystem(const Matrix<double>& hermitian, double matrix_error)
    : vectors(hermitian), values(lapack::diagonalise(vectors)) {
  Matrix<double> probes = error_probes(size());
  const Matrix<double> mixtures = lapack::product(vectors, probes);
  Matrix<double> residual = lapack::product(hermitian, mixtures);
  lapack::add_product(residual, -1, vectors, with_scaled_rows(values, probes));
  lapack::add_product(probes, -1, columns(0, size()).adjoint(), mixtures);
  orthogonality = frobenius_norm(probes) + 4 * std::sqrt(size()) * unit_roundoff<double>();
  error = frobenius_norm(residual) + matrix_error;
  require_premise(orthogonality < 1e-8 && std::isfinite(error), "LAPACK's eigenvectors are inaccurate");
}

std::vector<int> DoubleEigensystem::order() const {
  std::vector<int> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [this](int k) { return std::abs(values[k]); });
  return order;
}

Matrix<double> DoubleEigensystem::apply(const std::vector<double>& factors,
                                        const Matrix<double>& fields) const {
  return lapack::product(vectors,
                         with_scaled_rows(factors, lapack::product(columns(0, size()).adjoint(), fields)));
}

}  // namespace epsqcd::verify
