#include "fast/scheduling/schedule.hpp"

#include <algorithm>

namespace epsqcd::fast {
namespace {

/// The sites that a tile has in one plane. A plane of up to this size is one strip.
constexpr int tile_plane_sites = 128;
/// The most sites in a strip of a larger plane, unless two lines have more. The second application lags one
/// strip behind the first in y, so it finds its input in the cache only if a tile has several.
constexpr int strip_sites = 64;
/// What a tile has of a panel on one time slice. A wavefront keeps about ten times as much in the last cache.
constexpr int tile_bytes = 384 << 10;
/// An exchange is overlapped with a thread's work on this many sites, but on no less than a sixteenth of its
/// share and no more than half.
constexpr int cover_sites = 512;

int parts_needed(int total, int most) { return (total + most - 1) / most; }

void mark_faces(Strip& strip, const Partition& partition, const Dims& dims) {
  const Dims& at = strip.at;
  for (int face = 0; face < face_count; ++face) {
    const int mu = face_direction(face);
    if (!partition.is_split(mu) || at[mu] != (face_step(face) > 0 ? dims[mu] - 1 : 0)) continue;
    strip.first_on_face[face] = dims[0] * (at[1] + std::int64_t{dims[1]} * at[5 - mu]);
    strip.around[Strip::ahead(1) + face] = strip.around[Strip::self];
    strip.on_face = true;
  }
}

}  // namespace

Strips::Strips(const Partition& partition, const Dims& dims, int site_bytes) {
  const int most_lines = dims[1] <= tile_plane_sites / dims[0] ? dims[1] : std::max(1, strip_sites / dims[0]);
  const int plane_strips = std::max(1, std::min(parts_needed(dims[1], most_lines), dims[1] / least_lines));
  const auto first_line = [&](int strip) {
    return static_cast<int>(std::int64_t{dims[1]} * strip / plane_strips);
  };
  max_sites_ = parts_needed(dims[1], plane_strips) * dims[0];
  const auto index = [&](int y, int z, int t) {
    const auto wrapped = [](int position, int extent) { return (position + extent) % extent; };
    return wrapped(y, plane_strips) + plane_strips * (wrapped(z, dims[2]) + dims[2] * wrapped(t, dims[3]));
  };
  std::int64_t first = 0;
  for (int t = 0; t < dims[3]; ++t) {
    for (int z = 0; z < dims[2]; ++z) {
      for (int y = 0; y < plane_strips; ++y) {
        strips_.push_back({first,
                           {0, first_line(y), z, t},
                           dims[0] * (first_line(y + 1) - first_line(y)),
                           {index(y + 1, z, t), index(y - 1, z, t), index(y, z + 1, t), index(y, z - 1, t),
                            index(y, z, t + 1), index(y, z, t - 1), index(y, z, t)}});
        mark_faces(strips_.back(), partition, dims);
        first += strips_.back().sites;
      }
    }
  }
  for (int face = 0; face < face_count; ++face) {
    const int mu = face_direction(face);
    if (partition.is_split(mu)) face_sites_[face] = first / dims[mu];
  }
  const int tile_sites = tile_bytes / site_bytes;
  const int tile_strips = std::min(plane_strips, std::max(2, tile_plane_sites / max_sites_));
  const int tiles = parts_needed(dims[2], std::max(2, tile_sites / (tile_strips * max_sites_)));
  for (int tile = 0; tile < tiles; ++tile) {
    for (int begin = 0; begin < plane_strips; begin += tile_strips) {
      for (int t = 0; t < dims[3]; ++t) {
        for (int z = dims[2] * tile / tiles; z < dims[2] * (tile + 1) / tiles; ++z) {
          for (int y = begin; y < std::min(begin + tile_strips, plane_strips); ++y) {
            order_.push_back(index(y, z, t));
            (strips_[index(y, z, t)].on_face ? on_faces_ : interior_).push_back(index(y, z, t));
          }
        }
      }
    }
  }
}

Schedule Strips::schedule(int shares) const {
  Schedule result;
  std::vector<int> ready(count());
  for (std::int64_t i = 0; i < shares; ++i) {
    const auto part = [&](std::span<const int> all) {
      return all.first(std::ssize(all) * (i + 1) / shares).subspan(std::ssize(all) * i / shares);
    };
    result.shares.push_back(share(part(order_), part(on_faces_), ready));
  }
  assign_slots(result);
  return result;
}

// `ready` is all zero before and after.
Share Strips::share(std::span<const int> own, std::span<const int> faces, std::vector<int>& ready) const {
  Share result;
  // Being neighbours is mutual, so a strip that has been counted 7 times has all that it needs.
  const auto advance = [&](int strip, std::vector<Task>& tasks) {
    tasks.push_back({strip, false});
    for (const int other : strips_[strip].around) {
      if (++ready[other] == 7 && !strips_[other].on_face) tasks.push_back({other, true});
    }
  };
  // The interior strips at both ends cover the two exchanges. All others keep the order that suits the cache.
  const std::size_t cover =
      on_faces_.empty() ? own.size()
                        : std::clamp<std::size_t>(cover_sites / max_sites_, own.size() / 16, own.size() / 2);
  for (const int strip : own.first(cover)) {
    if (!strips_[strip].on_face) advance(strip, result.wavefront);
  }
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (strips_[own[i]].on_face || (i >= cover && i + cover < own.size())) advance(own[i], result.middle);
  }
  for (const int strip : own.subspan(std::max(cover, own.size() - cover))) {
    if (!strips_[strip].on_face) advance(strip, result.sequel);
  }
  for (const int strip : own) {
    if (ready[strip] < 7 && !strips_[strip].on_face) result.border.push_back({strip, true});
  }
  for (const int strip : faces) result.border.push_back({strip, true});
  for (const int strip : own) {
    for (const int other : strips_[strip].around) ready[other] = 0;
  }
  return result;
}

// Before the border, a share reads only its own strips. One that a border reads too, as each on a face is,
// never has 7 readers here, and so keeps its slot for the whole step.
void Strips::assign_slots(Schedule& schedule) const {
  schedule.slots.resize(count());
  std::vector<int> readers(count());
  for (const Share& share : schedule.shares) {
    std::vector<int> unused;
    for (const std::vector<Task>* const tasks : {&share.wavefront, &share.middle, &share.sequel}) {
      for (const Task& task : *tasks) {
        if (task.second) {
          for (const int other : strips_[task.strip].around) {
            if (++readers[other] == 7) unused.push_back(schedule.slots[other]);
          }
        } else if (unused.empty()) {
          schedule.slots[task.strip] = schedule.slot_count++;
        } else {
          schedule.slots[task.strip] = unused.back();
          unused.pop_back();
        }
      }
    }
  }
}

}  // namespace epsqcd::fast
