// The index, from the numbers of low modes in both sectors.
#pragma once

#include "core/certify/established.hpp"
#include "core/lattice/algebra.hpp"

namespace epsqcd {

/// Exactly `count` eigenvalues of D+- lie at or below the threshold, which is between 0 and 2 + 2 s.
struct SectorCount {
  Sector sector;
  int count;
  double threshold;
};

struct DiracIndex {
  int index;  ///< n+ - n-
};

/// Undecided unless the counts are of these sectors and have one threshold.
[[nodiscard]] Established<DiracIndex> certify_index(const Established<SectorCount>& plus,
                                                    const Established<SectorCount>& minus);

/// The sector that has no zero modes, unless both have some.
[[nodiscard]] Sector regular_sector(int index);

}  // namespace epsqcd
