#include "core/certify/kernel/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/certify/seal.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

// The point (cos phi, sin phi) for which sqrt(y) = a + (1 - a) sin^2 phi, with a = sqrt(eps).
struct QuarterCirclePoint {
  Interval cosine;
  Interval sine;
};

template <class Wide>
QuarterCirclePoint quarter_circle_point(double eps, const Wide& z) {
  const Interval above = Interval::around(Wide(1 + z)) / 2;
  const Interval below = Interval::around(Wide(1 - z)) / 2;
  const Interval edge = sqrt(Interval(eps));
  const Interval root = sqrt(eps + (1 - Interval(eps)) * above);
  return {sqrt(below * (1 + edge) / (1 + root)), sqrt(above * (1 + edge) / (root + edge))};
}

/// Nodes at equal steps in phi, which leave about this slack.
Nodes choose_nodes(double eps, std::size_t coefficients, double slack) {
  const double order = 2 * static_cast<double>(coefficients) - 1;
  const int steps = 2 + static_cast<int>(order * std::numbers::pi / 2 / std::acos(1 / (1 + slack)));
  const double edge = std::sqrt(eps);
  Nodes nodes;
  for (int j = 1; j < steps; ++j) {
    const double height = std::pow(std::sin(std::numbers::pi / 2 * j / steps), 2);
    nodes.push_back(std::clamp(height * (2 * edge + (1 - edge) * height) / (1 + edge), 0.0, 1.0));
  }
  return nodes;
}

template <class Real>
double bound_least_error_below(double eps, const std::vector<Real>& coefficients,
                               const std::vector<double>& reference) {
  using Wide = Widened<Real>;
  if (reference.size() != coefficients.size() + 1) return 0;
  const double unit = measured_unit_roundoff<Wide>();
  Interval lowest_even = HUGE_VAL;  // of (-1)^l h
  Interval lowest_odd = HUGE_VAL;   // of -(-1)^l h
  for (std::size_t l = 0; l < reference.size(); ++l) {
    if (!(std::abs(reference[l]) <= 1 && (l == 0 || reference[l - 1] < reference[l]))) return 0;
    const Interval error = enclose_polynomial_error(eps, coefficients, Wide(reference[l]), unit);
    lowest_even = min(lowest_even, l % 2 == 0 ? error : -error);
    lowest_odd = min(lowest_odd, l % 2 == 0 ? -error : error);
  }
  const double lower = max(lowest_even, lowest_odd).lower();
  return lower > 0 ? lower : 0;
}

}  // namespace

template <class Real>
Interval enclose_polynomial_error(double eps, const std::vector<Real>& coefficients, const Widened<Real>& z,
                                  double unit) {
  using Wide = Widened<Real>;
  using std::sqrt;
  using std::swap;
  const Wide twice = z + z;
  Wide last = 0;
  Wide before = 0;
  Wide next = 0;
  double iterates = 0;
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    next = k == 0 ? z : twice;
    next *= last;
    next -= before;
    next += coefficients[k];
    iterates += std::abs(to_double(next));
    swap(before, last);
    swap(last, next);
  }
  const Wide root = sqrt(Wide(eps) + (1 - Wide(eps)) * (1 + z) / 2);
  const Wide sign = root * last;
  // Clenshaw's recursion contributes 6 units and the root with its product 4. One more unit each covers the
  // terms of higher order and the rounding of `iterates`.
  const Interval rounding = unit * (7 * Interval::around(root) * iterates + 5 * abs(Interval::around(sign)));
  return Interval::around(Wide(1 - sign)) + Interval(-rounding.upper(), rounding.upper());
}

template <class Real>
double bound_error_above(double eps, const std::vector<Real>& coefficients, Nodes nodes) {
  using Wide = Widened<Real>;
  const double unit = measured_unit_roundoff<Wide>();
  const double order = 2 * static_cast<double>(coefficients.size()) - 1;  // the degree of h in sqrt(y)
  nodes.push_back(1);
  Interval highest = abs(enclose_polynomial_error(eps, coefficients, Wide(-1), unit));
  Interval chord_squared = 0;
  QuarterCirclePoint previous{1, 0};
  for (const double node : nodes) {
    const Wide z = 2 * Wide(node) - 1;
    highest = max(highest, abs(enclose_polynomial_error(eps, coefficients, z, unit)));
    const QuarterCirclePoint point = quarter_circle_point(eps, z);
    chord_squared =
        max(chord_squared, square(point.cosine - previous.cosine) + square(point.sine - previous.sine));
    previous = point;
  }

  // An arc is at most chord / sqrt(1 - chord^2 / 4), and cos t >= 1 - t^2/2 + t^4/24 - t^6/720.
  const Interval phase_squared = square(order) * chord_squared / max(1 - chord_squared / 4, 0);
  const Interval cosine = 1 - phase_squared / 2 * (1 - phase_squared / 12 * (1 - phase_squared / 30));
  return (highest / max(cosine, 0)).upper();
}

template <class Real>
Established<MinmaxPolynomial<Real>> certify_polynomial(double eps, MinmaxCandidate<Real> candidate,
                                                       double slack) {
  require_premise(eps > 0 && eps < 1 && slack > 0 && slack <= 0.5 && !candidate.coefficients.empty(),
                  "a polynomial for eps = {} cannot be bounded", eps);
  const DefaultArithmetic arithmetic;
  const double lower = bound_least_error_below(eps, candidate.coefficients, candidate.reference);
  const double upper =
      bound_error_above(eps, candidate.coefficients, choose_nodes(eps, candidate.coefficients.size(), slack));
  return Seal::on(
      MinmaxPolynomial<Real>{eps, std::move(candidate.coefficients), lower, upper, candidate.exchanges});
}

template Interval enclose_polynomial_error(double, const std::vector<CompiledReal>&,
                                           const Widened<CompiledReal>&, double);
template double bound_error_above(double, const std::vector<CompiledReal>&, Nodes);
template Established<MinmaxPolynomial<CompiledReal>> certify_polynomial(double, MinmaxCandidate<CompiledReal>,
                                                                        double);

}  // namespace epsqcd
