// The order in which a sweep visits the lattice. It decides the speed, and never a result.
#pragma once

#include <array>
#include <span>
#include <vector>

#include <epsqcd/gauge_field.hpp>

#include "fast/kernels.hpp"

namespace epsqcd::fast {

/// One application of Q to one strip, in a step that makes two.
struct Task {
  int strip;
  bool second;
};

/// One thread's share of a step.
struct Share {
  /// All its first applications, each followed by the second ones that it makes possible.
  std::vector<Task> wavefront;
  /// The second applications that need strips of other shares.
  std::vector<Task> border;
};

/// Cuts the lattice into strips: neighbouring lines of one xy plane. They depend on the lattice alone.
class Strips {
 public:
  explicit Strips(const Dims& dims);

  [[nodiscard]] int count() const { return static_cast<int>(order_.size()); }
  /// The most sites that a strip has.
  [[nodiscard]] int max_sites() const { return strip_lines_ * dims_[0]; }
  [[nodiscard]] std::span<const Line> lines(int strip) const {
    return {lines_.data() + first_lines_[strip], lines_.data() + first_lines_[strip + 1]};
  }

  /// All strips: tile by tile, and through time within a tile.
  [[nodiscard]] std::span<const int> order() const { return order_; }

  /// Divides a step into shares of about equal work.
  [[nodiscard]] std::vector<Share> shares(int count) const;

 private:
  [[nodiscard]] std::array<int, 7> neighbourhood(int strip) const;

  Dims dims_;
  int strip_lines_;
  int plane_strips_;
  std::vector<Line> lines_;
  std::vector<int> first_lines_;  ///< of each strip, followed by the number of lines
  std::vector<int> order_;
};

}  // namespace epsqcd::fast
