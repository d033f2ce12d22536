// Small dense matrices, such as Gram matrices of blocks.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace epsqcd {

/// A matrix stored column by column, initially zero.
template <class Entry>
class Table {
 public:
  Table() = default;
  Table(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns, Entry(0)) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] Entry& operator()(int row, int column) { return entries_[offset(row, column)]; }
  [[nodiscard]] const Entry& operator()(int row, int column) const { return entries_[offset(row, column)]; }
  [[nodiscard]] Entry* data() { return entries_.data(); }
  [[nodiscard]] const Entry* data() const { return entries_.data(); }

  /// A copy of `rows` by `columns` entries from (row, column) on.
  [[nodiscard]] Table part(int row, int column, int rows, int columns) const {
    Table result(rows, columns);
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < rows; ++i) result(i, j) = (*this)(row + i, column + j);
    }
    return result;
  }

 private:
  [[nodiscard]] std::size_t offset(int row, int column) const {
    return static_cast<std::size_t>(column) * rows_ + row;
  }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<Entry> entries_;
};

template <class Real>
using Matrix = Table<std::complex<Real>>;

/// Rounds each entry, if the new type is narrower.
template <class To, class From>
[[nodiscard]] Matrix<To> converted_matrix(const Matrix<From>& matrix) {
  Matrix<To> result(matrix.rows(), matrix.columns());
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i)
      result(i, j) = std::complex(static_cast<To>(matrix(i, j).real()), static_cast<To>(matrix(i, j).imag()));
  }
  return result;
}

}  // namespace epsqcd
