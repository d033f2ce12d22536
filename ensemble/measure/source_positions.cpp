#include "ensemble/measure/source_positions.hpp"

#include <algorithm>
#include <limits>

#include "core/lattice/geometry.hpp"
#include "core/require.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {

std::vector<Dims> source_positions(const Dims& dims, const Source& first, int count) {
  const Dims places = first.kind == Source::Kind::point ? dims : Dims{1, 1, 1, dims[time_direction]};
  const std::int64_t sites = std::int64_t{places[0]} * places[1] * places[2] * places[3];
  require_input(count <= sites, "--sources must be at most {} on the {} lattice, not {}", sites,
                dims_text(dims), count);
  std::vector<Dims> positions{first.position};
  // The squared distance from the nearest source, by the offset from the first. Of equals, the last wins.
  std::vector<int> nearest(count > 1 ? sites : 0, std::numeric_limits<int>::max());
  for (Dims latest{}; std::ssize(positions) < count;) {
    for (std::int64_t site = 0; site < sites; ++site) {
      const Dims at = site_coordinates(places, site);
      int squares = 0;
      for (int mu = 0; mu < 4; ++mu) {
        const int apart = std::abs(at[mu] - latest[mu]);
        squares += std::min(apart, places[mu] - apart) * std::min(apart, places[mu] - apart);
      }
      nearest[site] = std::min(nearest[site], squares);
    }
    latest = site_coordinates(
        places, std::max_element(nearest.rbegin(), nearest.rend()).base() - nearest.begin() - 1);
    Dims& position = positions.emplace_back();
    for (int mu = 0; mu < 4; ++mu) position[mu] = (first.position[mu] + latest[mu]) % dims[mu];
  }
  return positions;
}

}  // namespace epsqcd::ensemble
