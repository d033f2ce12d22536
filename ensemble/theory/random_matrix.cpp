// The scaled eigenvalues are a determinantal process. Its kernel is the sum of phi_n(x) phi_n(y) over
// n = nu + 1, nu + 3, ..., with the orthonormal functions phi_n = sqrt(b_n / x) a_n(x), where
//
//   x (a_{n-1} + a_{n+1}) = b_n a_n.
//
// Without sea quarks a_n = J_n and b_n = 2 n. A sea quark multiplies the weight of each eigenvalue by
// x^2 + mu^2. That is a Christoffel transformation, after which the same recurrence holds for
//
//   a'_n = (x a_{n+1} + c_n a_n) / sqrt(x^2 + mu^2),   b'_n = b_n (b_{n+1} + c_{n+1}) / (b_n + c_n).
//
// The numerator of a'_n must vanish at x = i mu, which gives the continued fraction
// c_{n-1} = mu^2 / (b_n + c_n). All its terms are positive, so equal masses need no care.
//
// The number of eigenvalues below s is a sum of independent trials, whose probabilities are the eigenvalues
// of the Gram matrix of the phi_n on [0, s].
#include "ensemble/theory/random_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "core/numerics/dense.hpp"
#include "core/require.hpp"
#include "ensemble/theory/quadrature.hpp"

namespace epsqcd::ensemble {
namespace {

// Beyond this order, J_n(x)^2 is below 1e-20.
int highest_bessel_order(double x) { return static_cast<int>(x + 9 * std::cbrt(x)) + 6; }

class SpectralBasis {
 public:
  SpectralBasis(int sector, const Sea& sea, double largest_x) : sector_(sector) {
    // A heavier quark changes no result by 1e-7, and would only make the continued fraction longer.
    constexpr double heaviest = 1e9;
    const auto depth = [](double mu) { return 12 + static_cast<int>(7 * std::sqrt(mu)); };
    int size = highest_bessel_order(largest_x) + 2;
    for (const double mu : sea) size += mu < heaviest ? depth(mu) : 0;
    for (int n = 0; n < size; ++n) b_.push_back(2 * n);
    for (const double mu : sea) {
      if (!(mu < heaviest)) continue;
      std::vector<double> c(b_.size());
      for (std::size_t n = c.size() - 1; n > 0; --n) c[n - 1] = mu * mu / (b_[n] + c[n]);
      for (std::size_t n = 1; n + 1 < c.size(); ++n) b_[n] *= (b_[n + 1] + c[n + 1]) / (b_[n] + c[n]);
      b_.resize(b_.size() - depth(mu));
      flavours_.emplace_back(mu, std::move(c));
    }
  }

  /// Those phi_n(x) that are not negligible.
  [[nodiscard]] std::vector<double> at(double x) const {
    const int top = highest_bessel_order(x);
    std::vector<double> a(top + 2);
    a[top + 1] = jn(top + 1, x);
    a[top] = jn(top, x);
    for (int n = top; n > 0; --n) a[n - 1] = 2 * n / x * a[n] - a[n + 1];
    for (const auto& [mu, c] : flavours_) {
      const double norm = std::hypot(x, mu);
      for (int n = 0; n <= top; ++n) a[n] = (x * a[n + 1] + c[n] * a[n]) / norm;
    }
    std::vector<double> phi;
    for (int n = sector_ + 1; n <= top; n += 2) phi.push_back(std::sqrt(b_[n] / x) * a[n]);
    return phi;
  }

  [[nodiscard]] double density(double x) const {
    double sum = 0;
    for (const double phi : at(x)) sum += phi * phi;
    return sum;
  }

 private:
  int sector_;
  std::vector<double> b_;
  std::vector<std::pair<double, std::vector<double>>> flavours_;  // mu and c
};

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

std::vector<std::vector<double>> approx_survival(int sector, int count, const Sea& sea, double step) {
  require_input(
      0 <= sector && sector <= max_predicted_sector && 1 <= count && count <= max_predicted_eigenvalues,
      "random matrix theory is computed for sectors up to {} and for up to {} eigenvalues",
      max_predicted_sector, max_predicted_eigenvalues);
  const double reach = 2.0 * (sector + std::ssize(sea)) + 4 * count + 20;
  const SpectralBasis basis(sector, sea, reach);
  std::vector<std::vector<double>> lower_triangle;
  std::vector<std::vector<double>> survival{std::vector<double>(count, 1.0)};
  for (int n = 1; survival.back().back() > 1e-13 && n * step <= reach; ++n) {
    for_each_node((n - 1) * step, n * step, [&](double x, double weight) {
      const std::vector<double> phi = basis.at(x);
      while (lower_triangle.size() < phi.size()) lower_triangle.emplace_back(lower_triangle.size() + 1);
      for (std::size_t i = 0; i < phi.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) lower_triangle[i][j] += weight * phi[i] * phi[j];
      }
    });
    const int size = static_cast<int>(lower_triangle.size());
    Matrix<double> gram(size, size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j) gram(i, j) = lower_triangle[i][j];
    }
    survival.push_back(size == 0 ? survival[0] : at_most(approx_eigensystem(gram).values, count));
  }
  return survival;
}

std::vector<double> approx_mean_scaled_eigenvalues(int sector, int count, const Sea& sea) {
  // The mean is the integral of the survival function. That is even, entire and falls like a Gaussian of
  // width 1, so the trapezoidal rule is all but exact.
  constexpr double step = 0.5;
  const std::vector<std::vector<double>> survival = approx_survival(sector, count, sea, step);
  std::vector<double> means(count, -step / 2);
  for (const std::vector<double>& beyond : survival) {
    for (int k = 0; k < count; ++k) means[k] += step * beyond[k];
  }
  return means;
}

double approx_mass_times_condensate(int sector, double mu, const Sea& sea) {
  // The rest is about mu^2 log mu, and the Bessel functions would leave the range of a double.
  if (mu < 1e-4) return sector;
  double result =
      sector + mu * mu *
                   (std::cyl_bessel_i(sector, mu) * std::cyl_bessel_k(sector, mu) +
                    std::cyl_bessel_i(sector + 1, mu) * std::cyl_bessel_k(std::abs(sector - 1), mu));
  if (sea.empty()) return result;
  // What the sea changes in the density falls quickly, unlike the density itself.
  constexpr double reach = 400;
  const SpectralBasis quenched(sector, {}, reach);
  const SpectralBasis dynamical(sector, sea, reach);
  for (double from = 0; from < reach;) {
    const double to = std::min(from + std::min(std::max(from, mu / 2), 2.0), reach);
    for_each_node(from, to, [&](double x, double weight) {
      result += weight * 2 * mu * mu / (x * x + mu * mu) * (dynamical.density(x) - quenched.density(x));
    });
    from = to;
  }
  return result;
}

}  // namespace epsqcd::ensemble
