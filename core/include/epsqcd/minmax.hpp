// The minmax polynomial approximation of the sign function (section 4).
#pragma once

#include <vector>

#include <epsqcd/result.hpp>

namespace epsqcd {

/// P(y) = sum of c_k T_k(z) with z = (2 y - 1 - eps) / (1 - eps), eq. (4.2).
template <class Real>
struct MinmaxPolynomial {
  double eps = 0;
  std::vector<Real> coefficients;
  /// No polynomial of this degree has a smaller error (left side of eq. 4.5). Rigorous.
  double delta_lower = 0;
  /// |1 - sqrt(y) P(y)| <= delta_upper on [eps, 1], for the coefficients as stored. Rigorous.
  double delta_upper = 0;
  int exchanges = 0;

  [[nodiscard]] int degree() const { return static_cast<int>(coefficients.size()) - 1; }
};

/// The largest degree that is supported.
inline constexpr int max_minmax_degree = 4000;

/// The minmax polynomial of a given degree, by Maehly's exchange, with delta_upper within 2% of delta_lower.
///
/// Throws InputError unless 0 < eps < 1 and 0 <= degree <= max_minmax_degree.
/// Undecided if the error of this degree is too small to be resolved in the precision of Real.
template <class Real>
Certified<MinmaxPolynomial<Real>> minmax_of_degree(double eps, int degree);

/// The minmax polynomial of the least degree for which delta_upper <= delta.
///
/// Throws InputError unless 0 < eps < 1 and 0 < delta < 1, or if the degree would exceed max_minmax_degree.
/// Undecided if delta is too small to be resolved in the precision of Real.
template <class Real>
Certified<MinmaxPolynomial<Real>> minmax_of_accuracy(double eps, double delta);

}  // namespace epsqcd
