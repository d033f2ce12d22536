// How columns and sites share the lanes of a panel. It decides the speed, and never a bit of a field.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include <epsqcd/gauge_field.hpp>

#include "fast/kernels/kernels.hpp"

namespace epsqcd::fast {

/// Cuts each xy plane into equal rectangles, its parts, which lie side by side in the lanes. Lane l has
/// column l / fold() and part l % fold(), and parts are numbered with x running fastest. If the parts do not
/// divide an extent, some are short: they end with a copy of the first site of the next.
struct Folding {
  int lanes;
  std::array<int, 2> extents;  ///< of the plane
  std::array<int, 2> parts;    ///< along x and y: powers of 2, and at most the extents

  [[nodiscard]] int fold() const { return parts[0] * parts[1]; }
  /// In one panel.
  [[nodiscard]] int columns() const { return lanes / fold(); }
  /// The extent of a part.
  [[nodiscard]] int length(int mu) const { return (extents[mu] + parts[mu] - 1) / parts[mu]; }
  [[nodiscard]] Dims folded(const Dims& slab) const { return {length(0), length(1), slab[2], slab[3]}; }

  /// Where a part has a site of the folded slab. The site may be one step before the part in x or y.
  [[nodiscard]] Dims unfolded(Dims at, int part) const;
  /// Whether the site of this part is such a copy.
  [[nodiscard]] bool is_copy(const Dims& at, int part) const;

  /// For hops in direction mu = 0 or 1, with a step of 1 or -1.
  template <class T>
  [[nodiscard]] Wrap<T> wrap(int mu, int step) const;
};

/// Neighbouring columns of a block, in panels of one folding. The last panel may have spare lanes.
struct PanelGroup {
  Folding folding;
  int first;
  int columns;

  [[nodiscard]] int panels() const { return (columns + folding.columns() - 1) / folding.columns(); }
  /// The block's column in a lane of a panel. Spare lanes repeat the last.
  [[nodiscard]] int column(int panel, int lane) const {
    return first + std::min(columns - 1, folding.columns() * panel + lane / folding.fold());
  }
};

/// The one or two groups in which Q takes least time on this many columns. Of the lattice only the extents in
/// x and y matter, so all ranks agree.
[[nodiscard]] std::vector<PanelGroup> panel_groups(const Dims& dims, int lanes, int columns);

}  // namespace epsqcd::fast
