// Q, straight from its definition, for lattices of any size.
#pragma once

#include <complex>
#include <map>
#include <vector>

#include <epsqcd/reference.hpp>

#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

/// Q = gamma5 (Dw - 1 - s), where Dw psi(n) = 4 psi(n) - 1/2 times the sum over mu of
/// (1 - gamma_mu) U_mu(n) psi(n + mu) + (1 + gamma_mu) U_mu(n - mu)^+ psi(n - mu), plus the clover term.
/// An entry that no double holds, with a twist or the clover term, is a sum of several doubles.
///
/// The functions on QuarkField work in `digits` and need no DigitsScope. Their errors are rigorous.
class SparseKernel {
 public:
  struct Term {
    int column;
    std::complex<double> value;
  };

  /// Copies the field. Throws InputError for bad parameters or digits.
  SparseKernel(GaugeField field, const KernelParameters& parameters, int digits = 36);

  [[nodiscard]] int dimension() const { return static_cast<int>(12 * field_.sites()); }
  /// Terms whose exact sums, column by column, are the entries of this row, to more than `digits` digits.
  [[nodiscard]] std::vector<Term> row(int index) const;
  /// The largest sum of |Re| + |Im| over the terms of a row. It bounds the norm of Q.
  [[nodiscard]] double row_sum() const { return row_sum_; }

  /// The most terms of a row that have the same column.
  [[nodiscard]] int terms_in_an_entry() const { return parts_ == 1 ? 2 : 2 * parts_ + 2; }

  [[nodiscard]] TrueField apply(const QuarkField<Multiprecision>& field) const;

  /// |Q vector - value vector|. For a unit vector, an eigenvalue of Q lies within this of `value`.
  [[nodiscard]] Bounded<double> residual(const QuarkField<Multiprecision>& vector,
                                         const Multiprecision& value) const;

  /// The sum of c_k T_k(Z) field with Z = (2 Q^2 / norm^2 - 1 - eps) / (1 - eps), by the forward recursion.
  /// Requires 0 <= eps < 1. The error holds if `norm` bounds the norm of Q.
  [[nodiscard]] TrueField series(double norm, double eps, const std::vector<Multiprecision>& coefficients,
                                 const QuarkField<Multiprecision>& field) const;

  /// Q vector at the precision in force, with an error of at most rounding() |vector|.
  [[nodiscard]] WideVector times(const WideVector& vector) const;
  [[nodiscard]] double rounding() const;

 private:
  using Parts = std::vector<std::complex<double>>;  // parts_ for each entry of a matrix

  void expand_terms();
  [[nodiscard]] Parts expanded(const WideVector& entries) const;
  [[nodiscard]] int terms_in_a_row() const;

  GaugeField field_;
  KernelParameters parameters_;
  int digits_;
  int parts_ = 1;
  std::map<std::int64_t, Parts> twisted_links_;  // by 4 * site + mu
  std::vector<Parts> clover_;                    // for each site, the 6 entries of the chirality of each row
  double row_sum_ = 0;
  double term_error_ = 0;  // the norm of the difference between Q and the sums of the terms
};

}  // namespace epsqcd::verify
