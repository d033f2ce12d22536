// Seeded gauge fields with known properties.
#pragma once

#include <cstdint>
#include <vector>

#include <epsqcd/gauge.hpp>

namespace epsqcd {

/// Multiplies each link by a random SU(3) matrix, which is within about `roughness` of 1.
[[nodiscard]] GaugeField roughened(GaugeField field, double roughness, std::uint64_t seed);

/// A random SU(3) matrix for each site.
[[nodiscard]] std::vector<Link> random_gauge_transformation(const Dims& dims, std::uint64_t seed);

/// U_mu(n) becomes g(n) U_mu(n) g(n + mu)^+.
[[nodiscard]] GaugeField gauge_transformed(GaugeField field, const std::vector<Link>& g);

}  // namespace epsqcd
