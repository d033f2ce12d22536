#include "core/gauge/planes.hpp"

#include <algorithm>

#include "core/parallel/machine.hpp"
#include "core/require.hpp"

namespace epsqcd {

int plane_team(const Dims& dims, int threads) {
  require_input(threads >= 0, "the number of threads must not be negative, but is {}", threads);
  return std::min(usable_threads(threads), plane_count(dims));
}

Link staple_sum(const GaugeField& field, const SiteSteps& site, int mu) {
  Link sum{};
  for (int nu = 0; nu < 4; ++nu) {
    if (nu != mu) add_staples(sum, site, mu, nu, links_along(field, mu), links_along(field, nu));
  }
  return sum;
}

}  // namespace epsqcd
