// L D L^+ of a sum of fronts, and a bound on its residual. docs/factorisations.md has the proof.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/certify/premises/factorisation.hpp"
#include "core/numerics/hermitian.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

// The first `count` columns of L, and that part of D, for a matrix whose first `count` rows are permuted.
struct PartialFactors : lapack::Pivoting {
  PartialFactors(const Matrix<double>& a, int count, const DenseArithmetic& arithmetic)
      : l(a.part(0, 0, a.rows(), count)) {
    for (int k = 0; k < count; ++k) l(k, k).imag(0);
    static_cast<Pivoting&>(*this) = arithmetic.factorise_indefinite(l);
    for (int k = 0; k < count; ++k) {
      pivots.push_back(l(k, k).real());
      for (int i = 0; i <= k; ++i) l(i, k) = i == k ? 1 : 0;
    }
    std::vector<int> rows(count);
    std::iota(rows.begin(), rows.end(), 0);
    const auto fits = [&](int k) { return partner(k) < count && partner(partner(k)) == k; };
    require_premise(std::ranges::is_permutation(rows, order) && std::ranges::all_of(rows, fits),
                    "LAPACK's pivots are malformed");
  }

  // The row of the matrix that row i of L belongs to.
  [[nodiscard]] int row(int i) const { return i < l.columns() ? order[i] : i; }
  // The sign of the eigenvalue of D that row k stands for.
  [[nodiscard]] bool is_positive(int k) const {
    const Interval determinant =
        Interval(pivots[k]) * pivots[partner(k)] - square(coupling(k).real()) - square(coupling(k).imag());
    if (determinant.upper() < 0) return partner(k) > k;
    require_premise(determinant.lower() > 0, "a pivot cannot be told from zero");
    return pivots[k] > 0;
  }

  Matrix<double> l;
  std::vector<double> pivots;
};

// Rows `first` and below of `width` columns of A - L D L^+, from column `first` on.
Matrix<double> residual_panel(const Matrix<double>& a, const PartialFactors& factors, int first, int width) {
  const Matrix<double>& l = factors.l;
  const int terms = std::min(first + width + 1, l.columns());
  Matrix<double> scaled(width, terms);  // these rows of L D
  for (int k = 0; k < terms; ++k) {
    const auto [partner, coupling] = std::pair(factors.partner(k), factors.coupling(k));
    for (int j = 0; j < width; ++j)
      scaled(j, k) = l(first + j, k) * factors.pivots[k] + l(first + j, partner) * coupling;
  }
  Matrix<double> residual(a.rows() - first, width);
  for (int j = 0; j < width; ++j) {
    for (int i = j; i < residual.rows(); ++i)
      residual(i, j) = hermitian_entry(a, factors.row(first + i), factors.row(first + j));
  }
  lapack::add_product(residual, -1, {l, first, 0, residual.rows(), terms}, lapack::Factor(scaled).adjoint());
  return residual;
}

// Adds the row sums of |L| |D| |L|^T, and returns the sum of all entries of |L| and |D|.
double add_factor_sums(const PartialFactors& factors, std::vector<double>& sums) {
  const Matrix<double>& l = factors.l;
  std::vector<double> columns(l.columns());
  for (int k = 0; k < l.columns(); ++k) {
    for (int i = k; i < l.rows(); ++i) columns[k] += taxicab(l(i, k));
  }
  double total = 0;
  for (int k = 0; k < l.columns(); ++k) {
    const auto [pivot, coupling] = std::pair(std::abs(factors.pivots[k]), taxicab(factors.coupling(k)));
    const double weight = pivot * columns[k] + coupling * columns[factors.partner(k)];
    for (int i = k; i < l.rows(); ++i) sums[factors.row(i)] += taxicab(l(i, k)) * weight;
    total += columns[k] + pivot + coupling;
  }
  return total;
}

}  // namespace

// The residual of the other variables is the Schur complement. It is handed on, and only its rounding counts.
Front FrontalFactors::eliminate(const Front& front, int count) {
  constexpr int panel_width = 192;
  const Matrix<double>& a = front.entries;
  const int size = a.rows();
  std::vector<double> magnitudes(size);  // the row sums of |A| + |L| |D| |L|^T
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) add_to_rows(magnitudes, i, j, hermitian_entry(a, i, j));
    require_premise(std::isfinite(magnitudes[j]), "a matrix that is to be factorised is not finite");
  }
  const PartialFactors factors(a, count, arithmetic_);
  for (int k = 0; k < count; ++k) ++(factors.is_positive(k) ? positive_ : negative_);
  const double total = 1 + add_factor_sums(factors, magnitudes);

  Front rest{{front.variables.begin() + count, front.variables.end()}, {size - count, size - count}};
  std::vector<double> computed(size);  // the row sums of the residual
  for (int first = 0; first < size; first += panel_width) {
    const Matrix<double> panel = residual_panel(a, factors, first, std::min(panel_width, size - first));
    for (int j = first; j < first + panel.columns(); ++j) {
      for (int i = j; i < size; ++i) {
        if (j < count) add_to_rows(computed, factors.row(i), factors.row(j), panel(i - first, j - first));
        if (j >= count) rest.entries(i - count, j - count) = panel(i - first, j - first);
      }
    }
  }
  const Interval growth = rounding_growth(2.0 * count + 8, arithmetic_.unit);
  const Interval summing = 1 + rounding_growth(4.0 * size + 16, arithmetic_.unit);
  const Interval underflow = square(8.0 * size) * arithmetic_.underflow * total * total;
  for (int i = 0; i < size; ++i)
    row_errors_.at(front.variables[i]) += (computed[i] + growth * magnitudes[i]) * summing + underflow;
  return rest;
}

Front FrontalFactors::join(Front a, Front b) {
  std::map<int, int> occurrences;
  for (const Front* part : {&a, &b}) {
    for (const int variable : part->variables) ++occurrences[variable];
  }
  std::vector<int> variables;
  std::map<int, int> place;
  for (const int times : {2, 1}) {
    for (const auto& [variable, occurs] : occurrences) {
      if (occurs == times) place.emplace(variables.emplace_back(variable), place.size());
    }
  }
  const auto size = static_cast<int>(variables.size());
  const int shared = a.entries.rows() + b.entries.rows() - size;
  Front sum{std::move(variables), {size, size}};
  for (Front* part : {&a, &b}) {
    std::vector<int> to = part->variables;
    for (int& variable : to) variable = place.at(variable);
    for (int j = 0; j < std::ssize(to); ++j) {
      for (int i = j; i < std::ssize(to); ++i) {
        const auto [column, row] = std::minmax(to[i], to[j]);
        sum.entries(row, column) += to[i] < to[j] ? std::conj(part->entries(i, j)) : part->entries(i, j);
      }
    }
    *part = {};
  }
  return eliminate(sum, shared);
}

Interval FrontalFactors::error() const {
  Interval largest = 0;
  for (const Interval& row : row_errors_) largest = max(largest, row);
  return largest;
}

}  // namespace epsqcd
