// Sites and their neighbours on a periodic lattice.
#pragma once

#include <cstdint>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

inline constexpr int time_direction = 3;
/// Complex numbers on one site of a quark field.
inline constexpr int site_components = 12;

[[nodiscard]] inline std::int64_t site_rank(const Dims& dims, const Dims& at) {
  return at[0] + dims[0] * (at[1] + dims[1] * (at[2] + std::int64_t{dims[2]} * at[3]));
}

[[nodiscard]] inline Dims site_coordinates(const Dims& dims, std::int64_t rank) {
  Dims at{};
  for (int mu = 0; mu < 4; ++mu) {
    at[mu] = static_cast<int>(rank % dims[mu]);
    rank /= dims[mu];
  }
  return at;
}

/// The rank of the site `step` = 1 or -1 sites away in direction mu.
[[nodiscard]] inline std::int64_t neighbour(const Dims& dims, std::int64_t rank, int mu, int step) {
  Dims at = site_coordinates(dims, rank);
  at[mu] = (at[mu] + step + dims[mu]) % dims[mu];
  return site_rank(dims, at);
}

}  // namespace epsqcd
