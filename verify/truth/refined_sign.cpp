#include "verify/truth/refined_sign.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd::verify {
namespace {

// The steps of the fixed-point numbers: for entries of unit vectors, and for those of Q.
constexpr double vector_step = 0x1p-60;
constexpr double kernel_step = 0x1p-56;

struct FixedPoint {
  FixedPoint(std::complex<double> z, double step)
      : re(static_cast<std::int64_t>(z.real() / step)), im(static_cast<std::int64_t>(z.imag() / step)) {}
  // Exact: truncation never adds a significant bit.
  [[nodiscard]] std::complex<double> value(double step) const {
    return {static_cast<double>(re) * step, static_cast<double>(im) * step};
  }

  std::int64_t re;
  std::int64_t im;
};

__extension__ using Int128 = __int128;

struct ExactSum {
  void add(FixedPoint a, FixedPoint b) {
    re += Int128{a.re} * b.re - Int128{a.im} * b.im;
    im += Int128{a.re} * b.im + Int128{a.im} * b.re;
  }

  Int128 re = 0;
  Int128 im = 0;
};

Matrix<double> on_vector_grid(Matrix<double> matrix) {
  for (int j = 0; j < matrix.columns(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i)
      matrix(i, j) = FixedPoint(matrix(i, j), vector_step).value(vector_step);
  }
  return matrix;
}

// Q V - V diag(values). What Q has below its grid is so small that double precision is enough for it.
Matrix<double> exact_residuals(const SparseKernel& kernel, const Matrix<double>& vectors,
                               const std::vector<double>& values) {
  struct CoarseTerm {
    int column;
    FixedPoint value;
  };
  const int size = vectors.rows();
  std::vector<std::vector<CoarseTerm>> coarse(size);
  std::vector<std::vector<SparseKernel::Term>> fine(size);
  for (int i = 0; i < size; ++i) {
    for (const auto& [column, value] : kernel.row(i)) {
      coarse[i].push_back({column, FixedPoint(value, kernel_step)});
      const auto rest = value - coarse[i].back().value.value(kernel_step);
      if (rest != 0.0) fine[i].push_back({column, rest});
    }
  }
  Matrix<double> residuals(size, size);
#pragma omp parallel for
  for (int j = 0; j < size; ++j) {
    const FixedPoint shift(-values[j], kernel_step);
    const auto shift_rest = -values[j] - shift.value(kernel_step);
    std::vector<FixedPoint> vector;
    vector.reserve(size);
    for (int i = 0; i < size; ++i) vector.emplace_back(vectors(i, j), vector_step);
    for (int i = 0; i < size; ++i) {
      ExactSum sum;
      sum.add(shift, vector[i]);
      for (const CoarseTerm& term : coarse[i]) sum.add(term.value, vector[term.column]);
      std::complex<double> rest = shift_rest * vectors(i, j);
      for (const auto& term : fine[i]) rest += term.value * vectors(term.column, j);
      residuals(i, j) = rest + kernel_step * vector_step *
                                   std::complex(static_cast<double>(sum.re), static_cast<double>(sum.im));
    }
  }
  return residuals;
}

// The exact sum of the vectors from `first` to `end` - 1 times their components.
WideVector exact_combination(const Matrix<double>& vectors, const Matrix<double>& components, int first,
                             int end) {
  std::vector<ExactSum> sums(vectors.rows());
  constexpr int band = 512;
#pragma omp parallel for if (vectors.rows() > band)
  for (int top = 0; top < vectors.rows(); top += band) {
    const int bottom = std::min(top + band, vectors.rows());
    for (int j = first; j < end; ++j) {
      const FixedPoint component(components(j, 0), vector_step);
      for (int i = top; i < bottom; ++i) sums[i].add(FixedPoint(vectors(i, j), vector_step), component);
    }
  }
  const auto value = [](Int128 sum) {
    const Multiprecision high = static_cast<std::int64_t>(sum >> 64);
    return (high * 0x1p64 + Multiprecision(static_cast<std::uint64_t>(sum))) * (vector_step * vector_step);
  };
  WideVector result;
  result.reserve(sums.size());
  for (const ExactSum& sum : sums) result.push_back({value(sum.re), value(sum.im)});
  return result;
}

}  // namespace

RefinedSign::RefinedSign(const SparseKernel& kernel, const DoubleEigensystem& eigensystem)
    : vectors_(on_vector_grid(eigensystem.vectors)),
      negatives_(
          static_cast<int>(std::ranges::count_if(eigensystem.values, [](double x) { return x < 0; }))) {
  const std::vector<double>& values = eigensystem.values;
  const int size = eigensystem.size();
  const Matrix<double> residuals = exact_residuals(kernel, vectors_, values);
  const auto mixing = [&](int row, int rows, int column, int columns) {
    Matrix<double> block = lapack::product(lapack::Factor(vectors_, 0, row, size, rows).adjoint(),
                                           {residuals, 0, column, size, columns});
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < rows; ++i) block(i, j) *= 2 / std::abs(values[row + i] - values[column + j]);
    }
    return block;
  };
  to_positive_ = mixing(negatives_, size - negatives_, 0, negatives_);
  to_negative_ = mixing(0, negatives_, negatives_, size - negatives_);

  const Interval perturbation = frobenius_norm(residuals);
  const Interval first_order =
      Interval(std::max(frobenius_norm(to_positive_), frobenius_norm(to_negative_))) +
      eigensystem.orthogonality;
  const Interval separation = Interval(values.at(negatives_)) - values.at(negatives_ - 1) - 2 * perturbation;
  error_ = (2 * square(first_order) + 4 * perturbation * first_order / max(separation, 0)).upper();
}

WideVector RefinedSign::apply(const WideVector& field) const {
  const int size = vectors_.rows();
  const int positives = size - negatives_;
  const Multiprecision length = sqrt(dot(field, field).re);
  if (length == 0) return field;
  const lapack::Factor adjoint = lapack::Factor(vectors_).adjoint();

  // V^-1 field = length (leading + trailing).
  WideVector rest = scaled({1 / length, 0}, field);
  const Matrix<double> leading = on_vector_grid(thin_product(adjoint, to_column(rest)));
  const WideVector negative_part = exact_combination(vectors_, leading, 0, negatives_);
  WideVector result = exact_combination(vectors_, leading, negatives_, size);
  add_multiple(rest, {-1, 0}, negative_part);
  add_multiple(rest, {-1, 0}, result);
  Matrix<double> trailing = thin_product(adjoint, to_column(rest));

  const Matrix<double> down = thin_product(to_negative_, {leading, negatives_, 0, positives, 1});
  const Matrix<double> up = thin_product(to_positive_, {leading, 0, 0, negatives_, 1});
  for (int i = 0; i < size; ++i) {
    trailing(i, 0) = i < negatives_ ? down(i, 0) - trailing(i, 0) : up(i - negatives_, 0) + trailing(i, 0);
  }
  add_multiple(result, {-1, 0}, negative_part);
  add_multiple(result, {1, 0}, from_column(thin_product(vectors_, trailing)));
  return scaled({length, 0}, result);
}

}  // namespace epsqcd::verify
