#include <epsqcd/gauge_field.hpp>

#include <cmath>

#include "core/require.hpp"

namespace epsqcd {

std::int64_t volume(const Dims& dims) {
  std::int64_t sites = 1;
  for (const int extent : dims) {
    require_input(extent >= 2 && extent <= 4096, "each extent must be from 2 to 4096, not {}", extent);
    sites *= extent;
  }
  require_input(sites < std::int64_t{1} << 31, "the extents give {} sites; the limit is 2^31 - 1", sites);
  return sites;
}

GaugeField::GaugeField(const Dims& dims)
    : dims_(dims), links_(4 * volume(dims), Link{1, 0, 0, 0, 1, 0, 0, 0, 1}) {}

GaugeField::GaugeField(const Dims& dims, std::vector<Link> links) : dims_(dims), links_(std::move(links)) {
  require_input(links_.size() == 4 * volume(dims), "these extents need {} links, not {}", 4 * volume(dims),
                links_.size());
  for (std::size_t i = 0; i < links_.size(); ++i) {
    for (const auto& entry : links_[i]) {
      require_input(std::isfinite(entry.real()) && std::isfinite(entry.imag()),
                    "the link in direction {} at site {} is not finite", "xyzt"[i % 4], i / 4);
    }
  }
}

}  // namespace epsqcd
