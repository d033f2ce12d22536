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

// Without the tests for infinities that std::complex makes.
std::complex<double> plain_product(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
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

Matrix<double> thin_product(const lapack::Factor& a, const lapack::Factor& b) {
  if (b.columns != 1 || b.is_adjoint) return lapack::product(a, b);
  Matrix<double> result(a.rows, 1);
  constexpr int band = 512;
#pragma omp parallel for if (a.rows > band)
  for (int first = 0; first < a.rows; first += band) {
    const int end = std::min(first + band, a.rows);
    if (a.is_adjoint) {
      for (int i = first; i < end; ++i) {
        const std::complex<double>* row = a.first + static_cast<std::size_t>(i) * a.stride;
        std::complex<double> sum = 0;
        for (int j = 0; j < a.columns; ++j) sum += plain_product(std::conj(row[j]), b.first[j]);
        result(i, 0) = sum;
      }
      continue;
    }
    for (int j = 0; j < a.columns; ++j) {
      const std::complex<double>* column = a.first + static_cast<std::size_t>(j) * a.stride;
      for (int i = first; i < end; ++i) result.data()[i] += plain_product(column[i], b.first[j]);
    }
  }
  return result;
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
  return thin_product(vectors, with_scaled_rows(factors, thin_product(columns(0, size()).adjoint(), fields)));
}

}  // namespace epsqcd::verify
