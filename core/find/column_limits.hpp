// How many fields the finders may keep. The estimate of memory reads the same numbers.
#pragma once

namespace epsqcd {

struct ColumnLimits {
  int rough_kernel;  ///< rough modes of Q, in the search precision
  int dirac_basis;   ///< the basis of the space of low modes of D, in the search precision
  int solutions;  ///< earlier solutions from which another mass starts, of 24 columns in full precision each
};

/// The usual limits keep a job below 100 kB a site.
[[nodiscard]] constexpr ColumnLimits column_limits(bool low_memory) {
  return low_memory ? ColumnLimits{48, 72, 1} : ColumnLimits{176, 192, 3};
}

}  // namespace epsqcd
