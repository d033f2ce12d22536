#include "core/gauge/update.hpp"

#include <atomic>

#include "core/gauge/planes.hpp"
#include "core/gauge/projection.hpp"
#include "core/gauge/sampling.hpp"
#include "core/lattice/su3.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Neighbours on a ring differ in colour. An odd ring needs a third colour for its last point.
int ring_colour(int position, int extent) {
  return extent % 2 == 1 && position == extent - 1 ? 2 : position % 2;
}

/// Calls update(link, its number, its staples) for each link, with the result of a fixed serial order.
///
/// The staples of the links of an xy plane reach one step in z and t. Planes with the same colours in z and t
/// are further apart, so they can be updated at once, each from its own part of the cache.
template <class Update>
void update_each_link(GaugeField& field, int threads, const Update& update) {
  const Dims& dims = field.dims();
  std::array<std::vector<int>, 9> planes_by_colour;
  for (int plane = 0; plane < plane_count(dims); ++plane) {
    planes_by_colour[ring_colour(plane % dims[2], dims[2]) + 3 * ring_colour(plane / dims[2], dims[3])]
        .push_back(plane);
  }
  const int team = plane_team(dims, threads);
#pragma omp parallel num_threads(team)
  for (const std::vector<int>& planes : planes_by_colour) {
#pragma omp for schedule(static)
    for (const int plane : planes) {
      for_sites_of_plane(dims, plane, [&](const SiteSteps& site) {
        for (int mu = 0; mu < 4; ++mu)
          update(field.link(site.rank, mu), 4 * site.rank + mu, staple_sum(field, site, mu));
      });
    }
  }
}

void require_special_unitary(const GaugeField& field, int threads) {
  constexpr double limit = 1e-4;
  std::atomic<std::int64_t> outside = 0;
  for_all_sites(field.dims(), threads, [&](const SiteSteps& site) {
    for (int mu = 0; mu < 4; ++mu) {
      const Link& u = field.link(site.rank, mu);
      if (!(su3::unitarity_error(u) <= limit && std::norm(su3::determinant(u) - 1.0) <= limit * limit))
        ++outside;
    }
  });
  require_input(
      outside == 0,
      "the heat bath needs links in SU(3), but {} are not; a stored boundary sign must be taken out first",
      outside.load());
}

}  // namespace

void heat_bath_pass(GaugeField& field, const QuenchedChain& chain, std::uint64_t sweep, int threads) {
  update_each_link(field, threads, [&](Link& link, std::int64_t number, const Link& staples) {
    LinkSampler sampler({chain.seed, Purpose::gauge_fields, 0}, number, sweep);
    su3::visit_subgroups(link, staples, [&](const su3::Quaternion& best, double strength) {
      return sampler.su2(2 * chain.beta / 3 * strength) * best;
    });
    link = su3::orthonormalised(link);
  });
}

void over_relaxation_pass(GaugeField& field, int threads) {
  update_each_link(field, threads, [](Link& link, std::int64_t, const Link& staples) {
    su3::visit_subgroups(link, staples, [](const su3::Quaternion& best, double) { return best * best; });
  });
}

void quenched_sweep(GaugeField& field, const QuenchedChain& chain, std::uint64_t sweep, int threads) {
  require_input(chain.beta >= 0 && chain.beta <= 1e6, "beta must be from 0 to 10^6, not {}", chain.beta);
  require_input(chain.over_relaxations >= 0 && chain.over_relaxations <= 1000,
                "the number of over-relaxations must be from 0 to 1000, not {}", chain.over_relaxations);
  require_special_unitary(field, threads);
  heat_bath_pass(field, chain, sweep, threads);
  for (int pass = 0; pass < chain.over_relaxations; ++pass) over_relaxation_pass(field, threads);
}

GaugeField random_field(const Dims& dims, std::uint64_t seed) {
  GaugeField field(dims);
  for (std::int64_t number = 0; number < 4 * field.sites(); ++number) {
    field.link(number / 4, static_cast<int>(number % 4)) =
        LinkSampler({seed, Purpose::gauge_fields, 1}, number, 0).haar();
  }
  return field;
}

}  // namespace epsqcd
