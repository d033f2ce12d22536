#include <cmath>

#include "core/gauge/parts.hpp"
#include "core/require.hpp"

namespace epsqcd {

// In the singular gauge A_mu = i sigma_a eta_a,mu,nu x_nu f(x^2), with f = 1 / x^2 - 1 / (x^2 + rho^2) and 't
// Hooft's symbol eta. Along a link the matrix is constant, so the link is the exponential of an integral of
// f.
GaugeField instanton_field(const Partition& partition, double radius) {
  require_input(radius >= 0.1 && radius <= 1000,
                "the radius of an instanton must be from 0.1 to 1000, not {}", radius);
  const Dims& dims = partition.dims();
  GaugeField field(partition.padded_dims());
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    const Dims at = partition.global_coordinates(site);
    std::array<double, 4> x{};
    for (int mu = 0; mu < 4; ++mu) x[mu] = at[mu] - dims[mu] / 2 + 0.5;  // NOLINT(bugprone-integer-division)
    const std::array<std::array<double, 3>, 4> axes{
        {{x[3], x[2], -x[1]}, {-x[2], x[3], x[0]}, {x[1], -x[0], x[3]}, {-x[0], -x[1], -x[2]}}};
    for (int mu = 0; mu < 4; ++mu) {
      const auto& [a, b, c] = axes[mu];
      const double distance = std::hypot(a, b, c);
      const auto integral = [&](double width) {
        return (std::atan((x[mu] + 1) / width) - std::atan(x[mu] / width)) / width;
      };
      const double angle = distance * (integral(distance) - integral(std::hypot(distance, radius)));
      const double sine = std::sin(angle) / distance;
      const std::complex<double> diagonal(std::cos(angle), sine * c);
      const std::complex<double> off(sine * b, sine * a);
      field.link(site, mu) = {diagonal, off, 0, -std::conj(off), std::conj(diagonal), 0, 0, 0, 1};
    }
  }
  return field;
}

GaugeField instanton_field(const Dims& dims, double radius) {
  return instanton_field(Partition(dims), radius);
}

}  // namespace epsqcd
