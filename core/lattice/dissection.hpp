// How the lattice is cut up to treat Q as a sparse matrix: into halves down to single sites, and into probes.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/lattice/geometry.hpp"

namespace epsqcd {

/// A hop carries half a spinor, so a link joins two parts of the lattice by this many numbers.
inline constexpr int link_components = site_components / 2;

/// Each site has its own variables, and those of its four links ahead.
inline constexpr int site_variables = site_components + 4 * link_components;

/// The sites from `origin` on.
struct SiteBox {
  Dims origin;
  Dims extents;

  [[nodiscard]] double sites() const { return 1.0 * extents[0] * extents[1] * extents[2] * extents[3]; }

  /// Cuts the longest direction. The second half is not the smaller.
  [[nodiscard]] std::array<SiteBox, 2> halves() const {
    const auto mu = std::ranges::max_element(extents) - extents.begin();
    std::array parts{*this, *this};
    parts[0].extents[mu] /= 2;
    parts[1].extents[mu] -= parts[0].extents[mu];
    parts[1].origin[mu] += parts[0].extents[mu];
    return parts;
  }

  /// The number of links that leave it, on a lattice of these extents.
  [[nodiscard]] double surface(const Dims& dims) const {
    double links = 0;
    for (int mu = 0; mu < 4; ++mu) links += extents[mu] < dims[mu] ? 2 * sites() / extents[mu] : 0;
    return links;
  }
};

/// Puts each site into a probe. Those of one probe are at least three steps apart, so that Q on all of them
/// at once gives Q on each.
[[nodiscard]] inline std::vector<int> probes_of_sites(const Dims& dims) {
  std::vector<int> probes(volume(dims), -1);
  for (std::int64_t site = 0; site < std::ssize(probes); ++site) {
    std::vector<int> taken;
    for (int hops = 0; hops < 64; ++hops) {
      const std::int64_t near = neighbour(dims, site, hops % 4, (hops & 4) != 0 ? 1 : -1);
      taken.insert(taken.end(),
                   {probes[near], probes[neighbour(dims, near, hops / 8 % 4, hops < 32 ? 1 : -1)]});
    }
    for (probes[site] = 0; std::ranges::count(taken, probes[site]) > 0;) ++probes[site];
  }
  return probes;
}

}  // namespace epsqcd
