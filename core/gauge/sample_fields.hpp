// Seeded gauge fields with known properties.
#pragma once

#include <cstdint>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

/// Constant abelian flux: 2 pi `flux_xy` through each xy plane and 2 pi `flux_zt` through each zt plane, with
/// charges (1, -1, 0) for the three colours. If the flux is weak enough for the lattice, |index| is
/// 2 |flux_xy flux_zt|.
[[nodiscard]] GaugeField flux_field(const Dims& dims, int flux_xy, int flux_zt);

/// Multiplies each link by a random SU(3) matrix, which is within about `roughness` of 1.
[[nodiscard]] GaugeField roughened(GaugeField field, double roughness, std::uint64_t seed);

/// A random SU(3) matrix for each site.
[[nodiscard]] std::vector<Link> random_gauge_transformation(const Dims& dims, std::uint64_t seed);

/// U_mu(n) becomes g(n) U_mu(n) g(n + mu)^+.
[[nodiscard]] GaugeField gauge_transformed(GaugeField field, const std::vector<Link>& g);

}  // namespace epsqcd
