// How much memory a computation takes at its peak. It is an estimate: the searches grow their blocks where
// levels are degenerate or eigenvalues of Q crowd near zero.
#pragma once

#include <algorithm>
#include <cstdint>

#include <epsqcd/result.hpp>

#include "core/find/solvers/recycled_space.hpp"

namespace epsqcd {

/// What one Overlap will be asked for.
struct Workload {
  int kernel_modes = 0;       ///< the most that are requested or prescribed
  bool dirac_modes = false;   ///< the index, the spectrum, or a solve that needs them
  int dirac_eigenvalues = 0;  ///< requested
  int masses = 0;
  int kept_columns = 0;  ///< quark fields that the caller supplies or receives, all masses together
  Assurance assurance = Assurance::probable;
};

/// The bytes that one column takes on one site, in the search precision and in full precision.
struct ColumnBytes {
  double search = 96;
  double full = 192;
};

/// The peak for each site of a lattice with this many, without the links. The terms count the blocks that
/// each stage holds at once.
[[nodiscard]] inline double approx_bytes_per_site(const Workload& work, std::int64_t sites,
                                                  const ColumnBytes& column = {}) {
  const double kernel = std::max(32, 3 * work.kernel_modes / 2 + 8);
  const double sector = work.dirac_modes ? std::max(8, 3 * work.dirac_eigenvalues / 2 + 4) : 0;
  const double kernel_search = 4 * kernel * column.full + kernel * column.search;
  const double kept = 1.7 * kernel * column.full + 0.7 * kernel * column.search + 4 * sector * column.full;
  const double sector_search = 15 * sector * column.full;
  const double earlier = work.masses > 1 ? 24 : 0;
  const double solve = work.masses == 0 ? 0
                                        : 2 * recycled_capacity(sites) * column.search +
                                              (168 + earlier + work.kept_columns) * column.full;
  // A dense matrix of complex doubles, with the work space of its factorisation.
  const double dense = work.assurance == Assurance::proved ? 17.0 * 144 * static_cast<double>(sites) : 0;
  return std::max(kernel_search, kept + std::max(sector_search, solve)) + dense;
}

}  // namespace epsqcd
