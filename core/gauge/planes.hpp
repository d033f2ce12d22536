// Loops over the lattice. The unit of work is the xy plane, so no order of operations depends on the threads.
#pragma once

#include <array>
#include <cstdint>

#include <epsqcd/gauge_field.hpp>

#include "core/gauge/link_algebra.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd {

/// A site, and what to add to its rank for a step in each direction. Steps in different directions add up.
struct SiteSteps {
  std::int64_t rank;
  std::array<std::int64_t, 4> up;
  std::array<std::int64_t, 4> down;
};

/// The number of xy planes. The one at (z, t) has the number z + Z t.
[[nodiscard]] inline int plane_count(const Dims& dims) { return dims[2] * dims[3]; }

/// The size of the team for a loop over planes. Throws InputError if `threads` is negative.
[[nodiscard]] int plane_team(const Dims& dims, int threads);

/// Calls visit(SiteSteps) for the sites of a plane, by rising rank.
template <class Visit>
void for_sites_of_plane(const Dims& dims, int plane, const Visit& visit) {
  Dims at{0, 0, plane % dims[2], plane / dims[2]};
  for (at[1] = 0; at[1] < dims[1]; ++at[1]) {
    for (at[0] = 0; at[0] < dims[0]; ++at[0]) {
      SiteSteps site{site_rank(dims, at), {}, {}};
      std::int64_t stride = 1;
      for (int mu = 0; mu < 4; ++mu) {
        site.up[mu] = stride * (at[mu] == dims[mu] - 1 ? 1 - dims[mu] : 1);
        site.down[mu] = stride * (at[mu] == 0 ? dims[mu] - 1 : -1);
        stride *= dims[mu];
      }
      visit(site);
    }
  }
}

/// Calls visit(SiteSteps), which must not throw, for all sites in parallel.
template <class Visit>
void for_all_sites(const Dims& dims, int threads, const Visit& visit) {
  const int team = plane_team(dims, threads);
#pragma omp parallel for num_threads(team) schedule(static)
  for (int plane = 0; plane < plane_count(dims); ++plane) for_sites_of_plane(dims, plane, visit);
}

/// A function from the rank of a site to its link in direction mu.
[[nodiscard]] inline auto links_along(const GaugeField& field, int mu) {
  return [&field, mu](std::int64_t rank) -> const Link& { return field.link(rank, mu); };
}

/// Adds the two paths of three links from n to n + mu in the (mu, nu) plane. along(rank) gives the links in
/// direction mu, and across(rank) those in direction nu.
template <class Along, class Across>
void add_staples(Link& sum, const SiteSteps& site, int mu, int nu, const Along& along, const Across& across) {
  using su3::dagger, su3::multiply, su3::plain;
  const std::int64_t below = site.rank + site.down[nu];
  su3::add(sum, multiply<plain, dagger>(multiply(across(site.rank), along(site.rank + site.up[nu])),
                                        across(site.rank + site.up[mu])));
  su3::add(sum, multiply(multiply<dagger, plain>(across(below), along(below)), across(below + site.up[mu])));
}

/// The sum of all six such paths.
[[nodiscard]] Link staple_sum(const GaugeField& field, const SiteSteps& site, int mu);

}  // namespace epsqcd
