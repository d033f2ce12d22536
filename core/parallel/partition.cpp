#include "core/parallel/partition.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Sending and receiving a plane of a halo costs about this part of the work on a plane.
constexpr double halo_weight = 0.7;

Dims best_grid(const Dims& dims, int ranks) {
  Dims best{};
  double least = std::numeric_limits<double>::infinity();
  for (int along_z = 1; along_z <= std::min(ranks, dims[2]); ++along_z) {
    const int along_t = ranks / along_z;
    if (along_z * along_t != ranks || along_t > dims[3]) continue;
    const int z = (dims[2] + along_z - 1) / along_z;
    const int t = (dims[3] + along_t - 1) / along_t;
    const double work = z * t + halo_weight * ((along_z > 1 ? 2 * t : 0) + (along_t > 1 ? 2 * z : 0));
    if (work < least) {
      least = work;
      best = {1, 1, along_z, along_t};
    }
  }
  require_input(best[0] == 1,
                "{} ranks cannot share a {} lattice: their number must be a product of one up to Z = {} and "
                "one up to T = {}",
                ranks, fmt::join(dims, "x"), dims[2], dims[3]);
  return best;
}

Dims settled_grid(const Dims& dims, const Ranks& ranks) {
  static_cast<void>(volume(dims));
  const int size = ranks.communicator->size();
  if (!ranks.grid) return best_grid(dims, size);
  const auto [z, t] = *ranks.grid;
  require_input(z >= 1 && t >= 1 && std::int64_t{z} * t == size,
                "a grid of {}x{} ranks does not match the number of ranks, {}", z, t, size);
  require_input(z <= dims[2] && t <= dims[3],
                "a grid of {}x{} ranks exceeds the extents Z = {} and T = {} of the lattice", z, t, dims[2],
                dims[3]);
  return {1, 1, z, t};
}

}  // namespace

Partition::Partition(const Dims& dims, const Ranks& ranks)
    : dims_(dims),
      communicator_(ranks.communicator),
      grid_(settled_grid(dims, ranks)),
      slab_(slab(communicator_->rank())),
      padded_dims_(slab_.extents) {
  for (int mu = 0; mu < 4; ++mu) padded_dims_[mu] += is_split(mu) ? 2 : 0;
  communicator_->expect_equal(dims_, grid_);
}

int Partition::neighbour(int mu, int step) const {
  return static_cast<int>(epsqcd::neighbour(grid_, communicator_->rank(), mu, step));
}

Slab Partition::slab(int rank) const {
  const Dims place = site_coordinates(grid_, rank);
  Slab slab{};
  for (int mu = 0; mu < 4; ++mu) {
    const int longer = dims_[mu] % grid_[mu];
    slab.first[mu] = dims_[mu] / grid_[mu] * place[mu] + std::min(place[mu], longer);
    slab.extents[mu] = dims_[mu] / grid_[mu] + (place[mu] < longer ? 1 : 0);
  }
  return slab;
}

std::int64_t Partition::global_site(std::int64_t own) const {
  if (is_whole()) return own;
  return site_rank(dims_, site_coordinates(slab_.extents, own)) + site_rank(dims_, slab_.first);
}

std::int64_t Partition::padded_site(std::int64_t own) const {
  if (is_whole()) return own;
  Dims at = site_coordinates(slab_.extents, own);
  for (int mu = 0; mu < 4; ++mu) at[mu] += is_split(mu) ? 1 : 0;
  return site_rank(padded_dims_, at);
}

std::optional<std::int64_t> Partition::own_site(std::int64_t global) const {
  if (is_whole()) return global;
  Dims at = site_coordinates(dims_, global);
  for (int mu = 0; mu < 4; ++mu) {
    at[mu] -= slab_.first[mu];
    if (at[mu] < 0 || at[mu] >= slab_.extents[mu]) return std::nullopt;
  }
  return site_rank(slab_.extents, at);
}

Dims Partition::global_coordinates(std::int64_t padded) const {
  Dims at = site_coordinates(padded_dims_, padded);
  for (int mu = 0; mu < 4; ++mu) {
    if (is_split(mu)) at[mu] = (at[mu] - 1 + slab_.first[mu] + dims_[mu]) % dims_[mu];
  }
  return at;
}

void Partition::collect(std::size_t record_bytes, const std::function<void(std::int64_t, char*)>& fill,
                        const std::function<void(int, std::string_view)>& take) const {
  Communicator& ranks = *communicator_;
  ranks.expect_equal(record_bytes);
  const std::int64_t plane_sites = std::int64_t{dims_[0]} * dims_[1];
  const std::int64_t own_sites = plane_sites * slab_.extents[2];
  // The planes of the first rank come first in a slice.
  std::string records(record_bytes * (ranks.first() ? plane_sites * dims_[2] : own_sites), '\0');
  const auto bytes = std::as_writable_bytes(std::span(records));
  const auto has_slice = [](const Slab& slab, int t) {
    return t >= slab.first[3] && t < slab.first[3] + slab.extents[3];
  };
  for (int t = 0; t < dims_[3]; ++t) {
    std::vector<Outgoing> out;
    if (has_slice(slab_, t)) {
      for (std::int64_t i = 0; i < own_sites; ++i)
        fill(own_sites * (t - slab_.first[3]) + i, &records[record_bytes * i]);
      if (!ranks.first()) out.push_back({0, bytes});
    }
    std::vector<Incoming> in;
    for (int rank = 1; ranks.first() && rank < ranks.size(); ++rank) {
      const Slab other = slab(rank);
      const std::size_t plane_bytes = record_bytes * plane_sites;
      if (has_slice(other, t))
        in.push_back({rank, bytes.subspan(plane_bytes * other.first[2], plane_bytes * other.extents[2])});
    }
    ranks.exchange(out, in);
    if (ranks.first()) take(t, records);
  }
}

}  // namespace epsqcd
