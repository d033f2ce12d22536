// Eq. (4.5), by a search for the extrema of the error function in MPFR.
#include <algorithm>
#include <numbers>

#include "verify/suite/checks.hpp"

namespace epsqcd::verify {
namespace {

/// 1 - sqrt(y) P(y), by the forward recursion.
class ErrorFunction {
 public:
  template <class Real>
  explicit ErrorFunction(const MinmaxPolynomial<Real>& polynomial)
      : eps_(polynomial.eps), coefficients_(polynomial.coefficients.begin(), polynomial.coefficients.end()) {}

  [[nodiscard]] Multiprecision at(double y) const {
    const Multiprecision twice = 2 * (2 * Multiprecision(y) - 1 - eps_) / (1 - Multiprecision(eps_));
    Multiprecision previous = twice / 2;
    Multiprecision current = 1;
    Multiprecision sum = 0;
    for (const Multiprecision& coefficient : coefficients_) {
      sum += coefficient * current;
      previous = twice * current - previous;
      previous.swap(current);
    }
    return 1 - sqrt(Multiprecision(y)) * sum;
  }

  /// The extremum of the given sign between two points, by golden sections.
  [[nodiscard]] double peak(double left, double right, int sign) const {
    constexpr double share = std::numbers::phi - 1;
    Multiprecision best = std::max(sign * at(left), sign * at(right));
    double inner = left + share * (right - left);
    Multiprecision height = sign * at(inner);
    for (int step = 0; step < 44; ++step) {
      const double other = left + share * (inner - left);
      const Multiprecision rival = sign * at(other);
      if (rival > height) {
        right = std::exchange(inner, other);
        height = rival;
      } else {
        left = std::exchange(right, other);
      }
    }
    return static_cast<double>(std::max(best, height));
  }

  /// The modulus of one extremum for each stretch of one sign.
  [[nodiscard]] std::vector<double> peaks() const {
    const int last = 8 * static_cast<int>(coefficients_.size());
    std::vector<double> points;
    std::vector<double> heights;
    for (int i = 0; i <= last; ++i) {
      points.push_back(eps_ + (1 - eps_) * std::pow(std::sin(std::numbers::pi / 2 * i / last), 2));
      if (i == last) points.back() = 1;
      heights.push_back(static_cast<double>(at(points.back())));
    }
    std::vector<double> result;
    for (int i = 0, highest = 0; i <= last; ++i) {
      if (std::abs(heights[i]) > std::abs(heights[highest])) highest = i;
      if (i < last && (heights[i] > 0) == (heights[i + 1] > 0)) continue;
      result.push_back(peak(points[std::max(highest - 1, 0)], points[std::min(highest + 1, last)],
                            heights[i] > 0 ? 1 : -1));
      highest = i + 1;
    }
    return result;
  }

 private:
  double eps_;
  std::vector<Multiprecision> coefficients_;
};

}  // namespace

template <class Real>
void check_polynomial(Ledger& ledger, const MinmaxPolynomial<Real>& polynomial) {
  const DigitsScope scope(60);
  constexpr std::string_view truth = "MPFR";
  const std::string where = fmt::format("eps {:.2g}, degree {}", polynomial.eps, polynomial.degree());
  const ErrorFunction error(polynomial);
  const std::vector<double> peaks = error.peaks();
  Interval highest = 0;
  for (const double peak : peaks) highest = max(highest, peak);
  ledger.record("4.5-upper", {highest.upper(), double_unit * highest.upper(), truth}, polynomial.delta_upper,
                where);
  // No polynomial of this degree beats the least of n + 2 alternating values (de la Vallee Poussin).
  const double proven = peaks.size() >= polynomial.degree() + 2 ? std::ranges::min(peaks) : 0;
  ledger.record("4.5-lower", {polynomial.delta_lower, 0, truth}, proven, where);

  Interval inside = 0;
  for (int i = 1; i <= 16; ++i)
    inside = max(inside, abs(Interval::around(1 - error.at(polynomial.eps * i / 16))));
  ledger.record("4.5-inside", {inside.upper(), double_unit, truth}, 1 + polynomial.delta_upper, where);
}

template void check_polynomial(Ledger&, const MinmaxPolynomial<double>&);
template void check_polynomial(Ledger&, const MinmaxPolynomial<Multiprecision>&);

}  // namespace epsqcd::verify
