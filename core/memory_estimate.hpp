// How much memory a computation takes at its peak. It is an estimate: the searches grow their blocks where
// levels are degenerate or eigenvalues of Q crowd near zero.
#pragma once

#include <algorithm>
#include <cstdint>

#include <epsqcd/overlap.hpp>

#include "core/find/column_limits.hpp"
#include "core/lattice/dissection.hpp"

namespace epsqcd {

/// What one Overlap will be asked for.
struct Workload {
  int kernel_modes = 0;       ///< the most that are requested or prescribed
  bool dirac_modes = false;   ///< the index, the spectrum, or a solve that needs them
  int dirac_eigenvalues = 0;  ///< requested
  int masses = 0;
  int kept_columns = 0;  ///< quark fields that the caller supplies or receives, all masses together
  Assurance assurance = Assurance::probable;
  bool low_memory = false;
  bool saved_modes = false;  ///< whether they are read or written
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
  const ColumnLimits limits = column_limits(work.low_memory);
  // No search keeps more than a few columns for each site.
  const auto at_most = [sites](double columns) {
    return std::min(columns, 1.5 * static_cast<double>(sites));
  };
  const double kernel = std::max(40, 3 * work.kernel_modes / 2 + 8);
  const double rough = at_most(std::max(1.25 * limits.rough_kernel, 2.5 * kernel));
  const double kernel_search = std::max((2.6 * rough + 60) * column.search,
                                        4 * kernel * column.full + (kernel + rough) * column.search);
  const double kernel_kept = 2 * kernel * column.full + (kernel + rough) * column.search;

  const bool of_dirac = work.dirac_modes || work.masses > 0;
  const double basis = of_dirac ? at_most(std::max(limits.dirac_basis, 4 * work.dirac_eigenvalues + 8)) : 0;
  const double sector = of_dirac ? 12 + 1.2 * work.dirac_eigenvalues : 0;
  const double space_search = 2.5 * basis * column.search + 4 * sector * column.full;
  const double space_kept = 0.75 * basis * column.search + 4 * sector * column.full;
  const double sector_search = 13 * sector * column.full;
  const double earlier = 24.0 * std::clamp(work.masses - 1, 0, limits.solutions);
  const double solve = work.masses == 0 ? 0 : (168 + 1.5 * earlier + work.kept_columns) * column.full;
  // All vectors in full precision, and on the way in a second copy of the largest list.
  const double saved = work.saved_modes ? (2 * rough + kernel + 0.75 * basis + 2 * sector) * column.full : 0;
  const double after_kernel = std::max(space_search, space_kept + std::max({sector_search, solve, saved}));
  return std::max(kernel_search, kernel_kept + after_kernel);
}

/// The peak of the fronts while the sites of a box are eliminated.
[[nodiscard]] inline double approx_front_bytes(const Dims& dims, const SiteBox& box) {
  if (box.sites() == 1) return 0;
  const auto bytes = [](double rows, double columns) {
    return sizeof(std::complex<double>) * link_components * link_components * rows * columns;
  };
  const auto [first, second] = box.halves();
  const double a = first.surface(dims);
  const double b = second.surface(dims);
  const double rest = box.surface(dims);
  const double all = (a + b + rest) / 2;
  const double shared = all - rest;
  const double beside = std::max(bytes(a, a) + bytes(b, b),
                                 bytes(all, shared) + std::max(bytes(shared, shared), bytes(rest, rest)));
  return std::max(bytes(a, a) + approx_front_bytes(dims, second), bytes(all, all) + beside);
}

/// What the proof of the index adds on each rank: the fronts, their panels, and Q as a sparse matrix.
[[nodiscard]] inline double approx_inertia_bytes(const Dims& dims) {
  const SiteBox lattice{{}, dims};
  return 1.1 * approx_front_bytes(dims, lattice) + 12e3 * lattice.sites();
}

/// What the factorisations of Assurance::proved add on each rank.
[[nodiscard]] inline double approx_proof_bytes(const Workload& work, const Dims& dims) {
  if (work.assurance != Assurance::proved) return 0;
  const bool index_alone = work.dirac_modes && work.kernel_modes + work.dirac_eigenvalues + work.masses == 0;
  const auto sites = static_cast<double>(volume(dims));
  // A dense matrix of complex doubles, with the work space of its factorisation.
  const double dense = index_alone || sites > max_proved_sites ? 0 : 17.0 * 144 * sites * sites;
  return std::max(dense, index_alone || sites <= max_proved_sites ? approx_inertia_bytes(dims) : 0);
}

}  // namespace epsqcd
