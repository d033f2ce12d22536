// The scaled eigenvalues are a determinantal process with the Bessel kernel. The number of them below s is
// therefore a sum of independent trials, whose probabilities are the eigenvalues of the kernel on [0, s].
// The mean of the k-th is the integral over s of the probability that this number is below k.
#include "ensemble/theory/random_matrix.hpp"

#include <cmath>
#include <numbers>

#include "core/numerics/dense.hpp"
#include "core/require.hpp"

namespace epsqcd::ensemble {
namespace {

struct QuadratureNode {
  double x;
  double weight;
};

// Gauss and Legendre's rule on [0, length].
std::vector<QuadratureNode> gauss_rule(int order, double length) {
  std::vector<QuadratureNode> nodes;
  for (int k = 0; k < order; ++k) {
    double z = std::cos(std::numbers::pi * (k + 0.75) / (order + 0.5));
    double slope = 0;
    for (int newton = 0; newton < 5; ++newton) {
      const double value = std::legendre(order, z);
      slope = order * (z * value - std::legendre(order - 1, z)) / (z * z - 1);
      z -= value / slope;
    }
    nodes.push_back({length * (1 - z) / 2, length / ((1 - z * z) * slope * slope)});
  }
  return nodes;
}

// The eigenvalues of K(x, y) = sqrt(x y) [x J_{n+1}(x) J_n(y) - y J_{n+1}(y) J_n(x)] / (x^2 - y^2) on [0, s].
std::vector<double> bessel_kernel_eigenvalues(int n, double s) {
  // The kernel oscillates with a period of about 2 pi, and the rule needs pi nodes for each period.
  const int order = 14 + static_cast<int>(0.6 * s);
  const std::vector<QuadratureNode> nodes = gauss_rule(order, s);
  std::vector<double> lower;
  std::vector<double> upper;
  for (const auto [x, weight] : nodes) {
    lower.push_back(std::sqrt(x * weight) * jn(n, x));
    upper.push_back(std::sqrt(x * weight) * jn(n + 1, x));
  }
  Matrix<double> kernel(order, order);
  for (int i = 0; i < order; ++i) {
    const double x = nodes[i].x;
    kernel(i, i) = (lower[i] * lower[i] + upper[i] * upper[i]) / 2 - n / x * lower[i] * upper[i];
    for (int j = 0; j < i; ++j) {
      const double y = nodes[j].x;
      kernel(i, j) = (x * upper[i] * lower[j] - y * upper[j] * lower[i]) / ((x - y) * (x + y));
    }
  }
  return approx_eigensystem(kernel).values;
}

// Entry k is the probability of at most k successes.
std::vector<double> at_most(const std::vector<double>& trials, int count) {
  std::vector<double> probabilities(count, 1.0);
  for (const double p : trials) {
    for (int k = count - 1; k >= 0; --k) {
      probabilities[k] = (1 - p) * probabilities[k] + (k > 0 ? p * probabilities[k - 1] : 0);
    }
  }
  return probabilities;
}

}  // namespace

std::vector<double> approx_mean_scaled_eigenvalues(int sector, int count) {
  require_input(
      0 <= sector && sector <= max_predicted_sector && 1 <= count && count <= max_predicted_eigenvalues,
      "random matrix theory is computed for sectors up to {} and for up to {} eigenvalues",
      max_predicted_sector, max_predicted_eigenvalues);
  // The integrands are even, entire and fall like a Gaussian of width 1, so the trapezoidal rule is all but
  // exact.
  constexpr double step = 0.5;
  std::vector<double> means(count, step / 2);
  double tail = 1;
  for (int node = 1; tail > 1e-13; ++node) {
    const std::vector<double> beyond = at_most(bessel_kernel_eigenvalues(sector, node * step), count);
    for (int k = 0; k < count; ++k) means[k] += step * beyond[k];
    tail = beyond.back();
  }
  return means;
}

}  // namespace epsqcd::ensemble
