#include "fast/schedule.hpp"

#include <algorithm>

#include "core/lattice/geometry.hpp"

namespace epsqcd::fast {
namespace {

/// The most sites in a strip, unless one line has more.
constexpr int strip_sites = 256;
/// The sites that a tile has on one time slice. A wavefront keeps about 14 times as many in the cache.
constexpr int tile_sites = 1024;

int parts_needed(int total, int most) { return (total + most - 1) / most; }

}  // namespace

Strips::Strips(const Dims& dims)
    : dims_(dims),
      strip_lines_(parts_needed(dims[1], parts_needed(dims[1], std::max(1, strip_sites / dims[0])))),
      plane_strips_(parts_needed(dims[1], strip_lines_)),
      lines_(volume(dims) / dims[0]) {
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    Line& line = lines_[i];
    line.first = static_cast<int>(i * dims[0]);
    for (int mu = 1; mu < 4; ++mu) {
      line.forward[mu - 1] = static_cast<int>(neighbour(dims, line.first, mu, 1));
      line.backward[mu - 1] = static_cast<int>(neighbour(dims, line.first, mu, -1));
    }
  }
  for (int plane = 0; plane < dims[2] * dims[3]; ++plane) {
    for (int y = 0; y < dims[1]; y += strip_lines_) first_lines_.push_back(plane * dims[1] + y);
  }
  first_lines_.push_back(static_cast<int>(lines_.size()));
  const int tiles = parts_needed(dims[2], std::max(1, tile_sites / max_sites()));
  for (int tile = 0; tile < tiles; ++tile) {
    for (int y = 0; y < plane_strips_; ++y) {
      for (int t = 0; t < dims[3]; ++t) {
        for (int z = dims[2] * tile / tiles; z < dims[2] * (tile + 1) / tiles; ++z) {
          order_.push_back(y + plane_strips_ * (z + dims[2] * t));
        }
      }
    }
  }
}

std::array<int, 7> Strips::neighbourhood(int strip) const {
  const auto strip_of = [this](int site) {
    const int line = site / dims_[0];
    return line / dims_[1] * plane_strips_ + line % dims_[1] / strip_lines_;
  };
  const Line& first = lines(strip).front();
  return {strip,
          strip_of(lines(strip).back().forward[0]),
          strip_of(first.backward[0]),
          strip_of(first.forward[1]),
          strip_of(first.backward[1]),
          strip_of(first.forward[2]),
          strip_of(first.backward[2])};
}

std::vector<Share> Strips::shares(int count) const {
  std::vector<Share> result(count);
  std::vector<int> ready(order_.size());
  for (int i = 0; i < count; ++i) {
    const auto begin = order_.begin() + std::ssize(order_) * i / count;
    const auto end = order_.begin() + std::ssize(order_) * (i + 1) / count;
    // Being neighbours is mutual, so a strip that has been counted 7 times has all that it needs.
    for (auto strip = begin; strip != end; ++strip) {
      result[i].wavefront.push_back({*strip, false});
      for (const int other : neighbourhood(*strip)) {
        if (++ready[other] == 7) result[i].wavefront.push_back({other, true});
      }
    }
    for (auto strip = begin; strip != end; ++strip) {
      if (ready[*strip] < 7) result[i].border.push_back({*strip, true});
    }
    for (auto strip = begin; strip != end; ++strip) {
      for (const int other : neighbourhood(*strip)) ready[other] = 0;
    }
  }
  return result;
}

}  // namespace epsqcd::fast
