// What the tests of the backends share.
#pragma once

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/backend.hpp"

namespace epsqcd::backend_support {

inline constexpr std::array precisions{Precision::low, Precision::full};

inline auto refuses(const std::string& words) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
}

inline GaugeField rough_field(const Dims& dims) { return roughened(GaugeField(dims), 1, 7); }

/// The first `size` columns of a block.
template <class Real>
Block leading(const Backend<Real>& backend, const Block& block, int size, Precision precision) {
  std::vector<Column> columns(size);
  for (int j = 0; j < size; ++j) columns[j] = {&block, j};
  return backend.gather(columns, precision);
}

/// The same numbers on every backend, in either precision and for any size.
template <class Real>
Block random_block(const Backend<Real>& backend, int size, Precision precision, std::uint64_t seed) {
  return leading(backend, backend.random(size, {.seed = seed}), size, precision);
}

/// Numbers in [-1, 1] that no float holds. A column does not depend on the size of the table.
template <class Real>
Table<Real> random_table(int rows, int columns, std::uint64_t seed) {
  Table<Real> table(rows, columns);
  for (int j = 0; j < columns; ++j) {
    std::mt19937_64 engine(1000 * seed + j);
    for (int i = 0; i < rows; ++i) table(i, j) = static_cast<double>(engine() >> 11) * 0x1p-52 - 1;
  }
  return table;
}

template <class Real>
std::vector<Real> random_factors(int size, std::uint64_t seed) {
  const Table<Real> table = random_table<Real>(size, 1, seed);
  return {table.data(), table.data() + size};
}

template <class Real>
Matrix<Real> random_matrix(int rows, int columns, std::uint64_t seed) {
  const Table<Real> parts = random_table<Real>(2 * rows, columns, seed);
  Matrix<Real> matrix(rows, columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) matrix(i, j) = std::complex<Real>(parts(2 * i, j), parts(2 * i + 1, j));
  }
  return matrix;
}

/// Bounds the error of column j of a series whose norm bounds Q: |T_k(Z)| is largest where Q = 0.
inline double series_error(const Table<double>& step_errors, int j, double eps) {
  double sum = 0;
  for (int k = 0; k < step_errors.rows(); ++k) {
    sum += step_errors(k, j) * std::cosh(k * std::acosh((1 + eps) / (1 - eps)));
  }
  return sum;
}

/// |a - b|, computed in the precision of a. An empty b stands for zero.
template <class Wide, class Real>
double distance(const QuarkField<Wide>& a, const QuarkField<Real>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const auto re = static_cast<double>(b.empty() ? a[i].real() : a[i].real() - b[i].real());
    const auto im = static_cast<double>(b.empty() ? a[i].imag() : a[i].imag() - b[i].imag());
    sum += re * re + im * im;
  }
  return std::sqrt(sum);
}

template <class Real>
double length(const QuarkField<Real>& a) {
  return distance(a, QuarkField<Real>{});
}

}  // namespace epsqcd::backend_support
