#include "core/find/polynomial/minmax_exchange.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

// Points are given by angles: z = -cos(angle). The extrema are nearly equidistant in them.
//
// The error is close to a polynomial times sqrt(y) / (y + pole), and the phase of the polynomial that levels
// such a product is known (Bernstein and Szego). This finds where that phase is a multiple of pi.
std::vector<double> starting_angles(double eps, int degree) {
  const double count = degree + 1;
  const double pole = std::sqrt(eps) / (2 * count) + 0.1 / (count * count);
  const auto phase_of_factor = [eps](double shift, double angle) {
    const double ratio = (1 - eps) / std::pow(std::sqrt(1 + shift) + std::sqrt(eps + shift), 2);
    return std::atan2(ratio * std::sin(angle), 1 - ratio * std::cos(angle));
  };
  std::vector<double> angles(degree + 2, std::numbers::pi);
  angles[0] = 0;
  for (int l = 1; l <= degree; ++l) {
    angles[l] = l * std::numbers::pi / count;
    for (int pass = 0; pass < 4; ++pass) {
      const double phase = 2 * phase_of_factor(pole, angles[l]) - phase_of_factor(0, angles[l]);
      angles[l] = (l * std::numbers::pi - phase) / count;
    }
  }
  return angles;
}

// The solution of eq. (4.4), in barycentric form.
template <class Wide>
struct LevelledInterpolant {
  std::vector<Wide> points;  // z
  std::vector<Wide> roots;   // sqrt(y)
  std::vector<Wide> weights;
  std::vector<Wide> values;  // P
  Wide level;                // u
};

template <class Wide>
LevelledInterpolant<Wide> levelled_interpolant(double eps, const std::vector<double>& angles) {
  using std::sqrt;
  LevelledInterpolant<Wide> p;
  for (const double angle : angles) {
    p.points.emplace_back(-std::cos(angle));
    p.roots.push_back(sqrt(Wide(eps) + (1 - Wide(eps)) * (1 + p.points.back()) / 2));
  }
  const int count = static_cast<int>(angles.size());
  Wide even = 0;
  Wide odd = 0;
  Wide difference = 0;
  for (int i = 0; i < count; ++i) {
    Wide product = 1;
    for (int j = 0; j < count; ++j) {
      if (j == i) continue;
      difference = p.points[i];
      difference -= p.points[j];
      product *= difference;
    }
    p.weights.push_back(1 / product);
    (i % 2 == 0 ? even : odd) += p.weights[i] / p.roots[i];
  }
  p.level = (even + odd) / (even - odd);  // makes the coefficient of degree + 1 vanish
  // (1 -+ u) / sqrt(y), without cancellation where |u| is near 1.
  for (int i = 0; i < count; ++i)
    p.values.push_back(2 * (i % 2 == 0 ? -odd : even) / (even - odd) / p.roots[i]);
  return p;
}

// dh/dz at the point i, divided by h there.
template <class Wide>
double relative_slope(const LevelledInterpolant<Wide>& p, double eps, int i) {
  Wide sum = 0;
  Wide term = 0;
  Wide difference = 0;
  for (int j = 0; j < static_cast<int>(p.points.size()); ++j) {
    if (j == i) continue;
    term = p.values[j];
    term -= p.values[i];
    term *= p.weights[j];
    difference = p.points[i];
    difference -= p.points[j];
    term /= difference;
    sum += term;
  }
  const Wide slope = -p.roots[i] * sum / p.weights[i] - (1 - Wide(eps)) * p.values[i] / (4 * p.roots[i]);
  return to_double(Wide(slope / (i % 2 == 0 ? p.level : -p.level)));
}

// Moves each inner point to the crest of the cosine that has the error's value and slope there.
// Returns by how much the highest crest exceeds the level, relatively.
template <class Wide>
double exchange_points(const LevelledInterpolant<Wide>& p, double eps, std::vector<double>& angles) {
  const std::vector<double> old = angles;
  double excess = 0;
  for (int i = 1; i + 1 < static_cast<int>(old.size()); ++i) {
    const double frequency = 2 * std::numbers::pi / (old[i + 1] - old[i - 1]);
    const double tangent = relative_slope(p, eps, i) * std::sin(old[i]) / frequency;
    if (!std::isfinite(tangent)) return HUGE_VAL;
    excess = std::max(excess, std::hypot(1.0, tangent) - 1);
    angles[i] +=
        std::clamp(std::atan(tangent) / frequency, 0.4 * (old[i - 1] - old[i]), 0.4 * (old[i + 1] - old[i]));
  }
  return excess;
}

template <class Wide>
Wide interpolated_value(const LevelledInterpolant<Wide>& p, const Wide& z) {
  Wide numerator = 0;
  Wide denominator = 0;
  Wide term = 0;
  Wide difference = 0;
  for (std::size_t j = 0; j < p.points.size(); ++j) {
    if (z == p.points[j]) return p.values[j];
    difference = z;
    difference -= p.points[j];
    term = p.weights[j];
    term /= difference;
    denominator += term;
    term *= p.values[j];
    numerator += term;
  }
  return numerator / denominator;
}

// A discrete cosine transform of the values at the zeros of T_(degree + 2).
template <class Real, class Wide>
std::vector<Real> chebyshev_coefficients(const LevelledInterpolant<Wide>& p) {
  using std::acos;
  using std::sin;
  const int count = static_cast<int>(p.points.size());
  const Wide step = acos(Wide(-1)) / (2 * count);
  std::vector<Wide> cosines(4 * count);
  for (int j = 0; j <= count; ++j) {
    cosines[j] = cosines[(4 * count - j) % (4 * count)] = sin(step * (count - j));
    cosines[2 * count - j] = cosines[2 * count + j] = -cosines[j];
  }
  std::vector<Wide> values(count);
  for (int j = 0; j < count; ++j) values[j] = interpolated_value(p, cosines[2 * j + 1]);
  std::vector<Real> coefficients;
  Wide term = 0;
  for (int k = 0; k + 1 < count; ++k) {
    Wide sum = 0;
    for (int j = 0, at = k; j < count; ++j) {
      term = values[j];
      term *= cosines[at];
      sum += term;
      at += 2 * k;
      if (at >= 4 * count) at -= 4 * count;
    }
    coefficients.push_back(static_cast<Real>(sum * (k == 0 ? 1 : 2) / count));
  }
  return coefficients;
}

}  // namespace

template <class Real>
MinmaxCandidate<Real> approx_minmax(double eps, int degree, double tolerance) {
  constexpr int most_exchanges = 30;
  std::vector<double> angles = starting_angles(eps, degree);
  auto best = levelled_interpolant<Widened<Real>>(eps, angles);
  double excess = exchange_points(best, eps, angles);
  MinmaxCandidate<Real> result;
  while (excess > tolerance && result.exchanges < most_exchanges) {
    auto next = levelled_interpolant<Widened<Real>>(eps, angles);
    const double next_excess = exchange_points(next, eps, angles);
    if (!(next_excess < excess)) break;
    best = std::move(next);
    excess = next_excess;
    ++result.exchanges;
  }
  result.coefficients = chebyshev_coefficients<Real>(best);
  for (const auto& z : best.points) result.reference.push_back(to_double(z));
  result.levelled_error = std::abs(to_double(best.level));
  return result;
}

template MinmaxCandidate<CompiledReal> approx_minmax(double, int, double);

}  // namespace epsqcd
