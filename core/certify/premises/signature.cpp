// The signature from L D L^+ and a bound on its residual. docs/factorisations.md has the proof.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/certify/premises/factorisation.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd {
namespace {

// |Re z| + |Im z|. It bounds the modulus, and that of a product is at most the product of those of the
// factors.
double taxicab(std::complex<double> z) { return std::abs(z.real()) + std::abs(z.imag()); }

// A permuted hermitian matrix A and its factors, all in the storage of the matrix.
class IndefiniteFactors {
 public:
  IndefiniteFactors(Matrix<double> lower, const DenseArithmetic& arithmetic)
      : storage_(std::move(lower)), diagonal_(storage_.rows()) {
    for (int j = 0; j < size(); ++j) {
      storage_(j, j) = diagonal_[j] = storage_(j, j).real();
      for (int i = j + 1; i < size(); ++i) storage_(j, i) = std::conj(storage_(i, j));
    }
    pivoting_ = arithmetic.factorise_indefinite(storage_);
  }

  [[nodiscard]] int size() const { return storage_.rows(); }
  [[nodiscard]] const Matrix<double>& storage() const { return storage_; }

  // Whether the order is a permutation, and the blocks of D fit side by side.
  [[nodiscard]] bool is_well_formed() const {
    std::vector<int> rows(size());
    std::iota(rows.begin(), rows.end(), 0);
    const auto fits = [this](int k) { return partner(k) < size() && partner(partner(k)) == k; };
    return std::ranges::is_permutation(rows, pivoting_.order) && std::ranges::all_of(rows, fits);
  }

  [[nodiscard]] std::complex<double> original(int i, int j) const {
    const int row = pivoting_.order[i];
    const int column = pivoting_.order[j];
    if (row == column) return diagonal_[row];
    return row < column ? storage_(row, column) : std::conj(storage_(column, row));
  }
  // L(i, j)
  [[nodiscard]] std::complex<double> triangular(int i, int j) const {
    return i > j ? storage_(i, j) : i == j ? 1 : 0;
  }
  // D(k, k)
  [[nodiscard]] double pivot(int k) const { return storage_(k, k).real(); }
  // The other row of the 2x2 block of row k, or k itself.
  [[nodiscard]] int partner(int k) const {
    return pivoting_.starts_pair.at(k) ? k + 1 : k > 0 && pivoting_.starts_pair.at(k - 1) ? k - 1 : k;
  }
  // D(partner(k), k), or 0 without a partner.
  [[nodiscard]] std::complex<double> coupling(int k) const {
    if (partner(k) == k) return 0;
    return partner(k) > k ? pivoting_.subdiagonal[k] : std::conj(pivoting_.subdiagonal[k - 1]);
  }

 private:
  Matrix<double> storage_;
  std::vector<double> diagonal_;
  lapack::Pivoting pivoting_;
};

std::optional<int> signature_of_pivots(const IndefiniteFactors& factors) {
  int signature = 0;
  for (int k = 0; k < factors.size(); ++k) {
    const double pivot = factors.pivot(k);
    if (factors.partner(k) != k) {
      const Interval determinant = Interval(pivot) * factors.pivot(factors.partner(k)) -
                                   square(factors.coupling(k).real()) - square(factors.coupling(k).imag());
      if (determinant.upper() < 0) continue;
      if (!(determinant.lower() > 0)) return std::nullopt;
    }
    if (!(std::abs(pivot) > 0)) return std::nullopt;
    signature += pivot > 0 ? 1 : -1;
  }
  return signature;
}

// Rows `first` and below of the columns `first` to `end` - 1 of A - L D L^+. No block of D crosses the ends.
Matrix<double> residual_panel(const IndefiniteFactors& factors, int first, int end) {
  const int height = factors.size() - first;
  const int width = end - first;
  Matrix<double> scaled(width, end);  // these rows of L D
  for (int k = 0; k < end; ++k) {
    for (int j = 0; j < width; ++j) {
      scaled(j, k) = factors.triangular(first + j, k) * factors.pivot(k) +
                     factors.triangular(first + j, factors.partner(k)) * factors.coupling(k);
    }
  }
  Matrix<double> residual(height, width);
  Matrix<double> panel(height, width);
  for (int j = 0; j < width; ++j) {
    for (int i = 0; i < height; ++i) {
      residual(i, j) = factors.original(first + i, first + j);
      panel(i, j) = factors.triangular(first + i, first + j);
    }
  }
  lapack::add_product(residual, -1, {factors.storage(), first, 0, height, first},
                      lapack::Factor(scaled, 0, 0, width, first).adjoint());
  lapack::add_product(residual, -1, panel, lapack::Factor(scaled, 0, first, width, width).adjoint());
  return residual;
}

// The row sums of the computed residual, made hermitian from its lower triangle.
std::vector<double> residual_row_sums(const IndefiniteFactors& factors) {
  constexpr int panel_width = 192;
  std::vector<double> sums(factors.size());
  for (int first = 0, end = 0; first < factors.size(); first = end) {
    end = std::min(first + panel_width, factors.size());
    end = std::max(end, factors.partner(end - 1) + 1);
    const Matrix<double> residual = residual_panel(factors, first, end);
    for (int j = 0; j < residual.columns(); ++j) {
      for (int i = j; i < residual.rows(); ++i) {
        sums[first + i] += taxicab(residual(i, j));
        if (i != j) sums[first + j] += taxicab(residual(i, j));
      }
    }
  }
  return sums;
}

// Bounds the 2-norm of A - L D L^+ by the largest row sum of a symmetric majorant.
Interval bound_factorisation_residual(const IndefiniteFactors& factors, const DenseArithmetic& arithmetic) {
  const int size = factors.size();
  std::vector<double> column_sums(size);  // of |L|
  std::vector<double> magnitudes(size);   // the row sums of |A| + |L| |D| |L|^T
  for (int k = 0; k < size; ++k) {
    for (int i = k; i < size; ++i) column_sums[k] += taxicab(factors.triangular(i, k));
  }
  double total = 1 + std::accumulate(column_sums.begin(), column_sums.end(), 0.0);
  for (int k = 0; k < size; ++k) {
    const double pivot = std::abs(factors.pivot(k));
    const double coupling = taxicab(factors.coupling(k));
    const double weight = pivot * column_sums[k] + coupling * column_sums[factors.partner(k)];
    for (int i = k; i < size; ++i) magnitudes[i] += taxicab(factors.triangular(i, k)) * weight;
    for (int i = 0; i < size; ++i) magnitudes[k] += taxicab(factors.original(i, k));
    total += pivot + coupling;
  }
  const std::vector<double> computed = residual_row_sums(factors);
  const Interval growth = rounding_growth(2.0 * size + 8, arithmetic.unit);
  Interval largest = 0;
  for (int i = 0; i < size; ++i) largest = max(largest, computed[i] + growth * magnitudes[i]);
  const Interval underflow = square(8.0 * size) * arithmetic.underflow * total * total;
  return largest * (1 + rounding_growth(4.0 * size + 16, arithmetic.unit)) + underflow;
}

}  // namespace

std::optional<int> prove_signature(HermitianEnclosure matrix, double least_modulus,
                                   const DenseArithmetic& arithmetic) {
  const Matrix<double>& a = matrix.entries;
  if (a.rows() != a.columns() || !(matrix.error >= 0 && matrix.error < least_modulus)) return std::nullopt;
  for (int j = 0; j < a.columns(); ++j) {
    double sum = std::abs(a(j, j).real());
    for (int i = j + 1; i < a.rows(); ++i) sum += taxicab(a(i, j));
    if (!std::isfinite(sum)) return std::nullopt;
  }
  const IndefiniteFactors factors(std::move(matrix.entries), arithmetic);
  if (!factors.is_well_formed()) return std::nullopt;
  if (!((bound_factorisation_residual(factors, arithmetic) + matrix.error).upper() < least_modulus))
    return std::nullopt;
  return signature_of_pivots(factors);
}

}  // namespace epsqcd
