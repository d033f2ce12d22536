// Means over the lattice, whose bits depend on neither threads nor ranks.
#pragma once

#include <array>
#include <vector>

#include "core/gauge/planes.hpp"
#include "core/numerics/reproducible_sum.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd {

/// The means of the N entries of terms(SiteSteps of a padded site), summed plane by plane.
template <std::size_t N, class Terms>
[[nodiscard]] std::array<double, N> means_over_sites(const Partition& partition, int threads,
                                                     const Terms& terms) {
  const Dims& own = partition.slab().extents;
  const std::int64_t plane_sites = std::int64_t{own[0]} * own[1];
  const int team = plane_team(own, threads);
  std::vector<std::array<double, N>> sums(plane_count(own));
#pragma omp parallel for num_threads(team) schedule(static)
  for (int plane = 0; plane < plane_count(own); ++plane) {
    const auto padded = static_cast<int>(partition.padded_site(plane_sites * plane) / plane_sites);
    std::array<double, N> sum{};
    for_sites_of_plane(partition.padded_dims(), padded, [&](const SiteSteps& site) {
      const std::array<double, N> term{terms(site)};
      for (std::size_t i = 0; i < N; ++i) sum[i] += term[i];
    });
    sums[plane] = sum;
  }
  std::array<double, N> means{};
  for (std::size_t i = 0; i < N; ++i) {
    ReproducibleSum total;
    for (const auto& sum : sums) total.add(sum[i]);
    means[i] = partition.communicator().sum(total).value() / static_cast<double>(volume(partition.dims()));
  }
  return means;
}

template <class Term>
[[nodiscard]] double mean_over_sites(const Partition& partition, int threads, const Term& term) {
  return means_over_sites<1>(partition, threads, term)[0];
}

}  // namespace epsqcd
