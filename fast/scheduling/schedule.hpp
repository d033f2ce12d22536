// The order in which a sweep visits the lattice. It decides the speed, and never a result.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/parallel/partition.hpp"
#include "fast/kernels/kernels.hpp"

namespace epsqcd::fast {

/// Neighbouring lines in direction x, of one xy plane.
struct Strip {
  /// Places in `around`: the strips ahead and behind in y, z and t (0, 1 and 2), and the strip itself.
  static constexpr int ahead(int direction) { return 2 * direction; }
  static constexpr int behind(int direction) { return 2 * direction + 1; }
  static constexpr int self = 6;

  std::int64_t first;  ///< the rank of its first site
  Dims at;             ///< and its coordinates
  int sites;
  std::array<int, 7> around;  ///< a strip of another rank is replaced by this one
  /// The place of its first site among the sites of each face, or -1 unless another rank lies beyond it
  /// there.
  std::array<std::int64_t, face_count> first_on_face{-1, -1, -1, -1};
  bool on_face = false;
};

/// One application of Q to one strip, in a step that makes two.
struct Task {
  int strip;
  bool second;
};

/// One thread's share of a step, in four phases. On one process the middle two are empty.
struct Share {
  /// First applications in the interior, each followed by the second ones that it makes possible. Between
  /// ranks, the halo of the first application is under way meanwhile.
  std::vector<Task> wavefront;
  /// The wavefront goes on, and takes in all first applications on the faces.
  std::vector<Task> middle;
  /// It ends in the interior, while the halo of the second application is under way.
  std::vector<Task> sequel;
  /// The second applications that need strips of other shares or ranks.
  std::vector<Task> border;
};

/// A step, divided among threads.
struct Schedule {
  std::vector<Share> shares;
  /// Where each strip keeps the result of its first application. A slot is used again as soon as all its
  /// readers are done, while it is still in the cache.
  std::vector<int> slots;
  int slot_count = 0;
};

/// Cuts this rank's folded slab into strips. Those of a plane depend on its two extents alone.
class Strips {
 public:
  /// A strip has at least this many lines if its plane does, as a hop to another part may skip one.
  static constexpr int least_lines = 2;

  /// `dims` are those of the folded slab, on each site of which a panel has `site_bytes`.
  Strips(const Partition& partition, const Dims& dims, int site_bytes);

  [[nodiscard]] std::int64_t sites() const { return strips_.back().first + strips_.back().sites; }
  /// The sites on a face, or 0 if that direction is not split.
  [[nodiscard]] std::int64_t face_sites(int face) const { return face_sites_[face]; }

  [[nodiscard]] int count() const { return static_cast<int>(strips_.size()); }
  /// The most sites that a strip has.
  [[nodiscard]] int max_sites() const { return max_sites_; }
  /// Strips are numbered in the order of their sites.
  [[nodiscard]] const Strip& operator[](int strip) const { return strips_[strip]; }

  /// The strips on no face, and those on one: tile by tile, and through time within a tile.
  [[nodiscard]] std::span<const int> interior() const { return interior_; }
  [[nodiscard]] std::span<const int> on_faces() const { return on_faces_; }

  /// Divides a step into shares of about equal work.
  [[nodiscard]] Schedule schedule(int shares) const;

 private:
  [[nodiscard]] Share share(std::span<const int> own, std::span<const int> faces,
                            std::vector<int>& ready) const;
  void assign_slots(Schedule& schedule) const;

  int max_sites_;
  std::array<std::int64_t, face_count> face_sites_{};
  std::vector<Strip> strips_;
  std::vector<int> order_;  ///< all strips, in the same order as the next two
  std::vector<int> interior_;
  std::vector<int> on_faces_;
};

}  // namespace epsqcd::fast
