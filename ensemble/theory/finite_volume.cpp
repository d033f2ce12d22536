#include "ensemble/theory/finite_volume.hpp"

#include <cmath>
#include <numbers>

#include "ensemble/theory/quadrature.hpp"

namespace epsqcd::ensemble {
namespace {

// exp(-40) is below the rounding of 1.
constexpr double negligible_exponent = 40;

double site_count(const Dims& dims) { return 1.0 * dims[0] * dims[1] * dims[2] * dims[3]; }

double jacobi_theta(double x) {
  double sum = 1;
  for (double n = 1; std::numbers::pi * x * n * n < negligible_exponent; ++n)
    sum += 2 * std::exp(-std::numbers::pi * x * n * n);
  return sum;
}

// The integral of (product of theta(l^power / t) - 1) / t^2 from 0 to 1, in u = -log t. Here l is an extent
// over V^(1/4).
double shape_integral(const Dims& dims, int power) {
  constexpr double panel = 0.25;
  constexpr int panels = 80;
  const double mean_extent = std::pow(site_count(dims), 0.25);
  double sum = 0;
  for (int n = 0; n < panels; ++n) {
    for_each_node(n * panel, (n + 1) * panel, [&](double u, double weight) {
      double thetas = 1;
      for (const int extent : dims)
        thetas *= jacobi_theta(std::pow(extent / mean_extent, power) * std::exp(u));
      sum += weight * std::exp(u) * (thetas - 1);
    });
  }
  return sum;
}

// The sum of 1 / sinh^2(|p| T / 2) over the spatial momenta other than 0.
double momentum_sum(const Dims& dims) {
  const auto phase = [&dims](int axis, int n) { return std::numbers::pi * n * dims[3] / dims[axis]; };
  const auto images = [](int n) { return n == 0 ? 1 : 2; };
  double sum = 0;
  for (int x = 0; 2 * phase(0, x) < negligible_exponent; ++x) {
    for (int y = 0; 2 * phase(1, y) < negligible_exponent; ++y) {
      for (int z = x + y == 0 ? 1 : 0; 2 * phase(2, z) < negligible_exponent; ++z) {
        sum += images(x) * images(y) * images(z) /
               std::pow(std::sinh(std::hypot(phase(0, x), phase(1, y), phase(2, z))), 2);
      }
    }
  }
  return sum;
}

}  // namespace

ShapeCoefficients shape_coefficients(const Dims& dims) {
  return {(2 - shape_integral(dims, 2) - shape_integral(dims, -2)) / (4 * std::numbers::pi),
          1.0 / 12 - momentum_sum(dims) / 4};
}

double current_offset(const Dims& dims, int flavours) {
  if (flavours == 0) return 0;
  const auto [beta_1, k_00] = shape_coefficients(dims);
  const double times = dims[3];
  const double sites = site_count(dims);
  return flavours * (beta_1 / std::sqrt(sites) - times * times * k_00 / sites) / (2 * times);
}

double current_parabola(const Dims& dims, double t) {
  const double from_middle = t / dims[3] - 0.5;
  return dims[3] / site_count(dims) * (from_middle * from_middle - 1.0 / 12) / 2;
}

}  // namespace epsqcd::ensemble
