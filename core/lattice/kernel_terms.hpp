// The numbers that make up Q, in double precision: the links with their boundary phases, and the clover term.
//
// They are computed in long double and rounded once. docs/backends.md derives the bounds.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "core/lattice/kernel_bounds.hpp"

namespace epsqcd {

/// The phase of the boundary in one direction, as quarter_turns times exp(i pi rest), exactly.
struct BoundaryPhase {
  std::complex<double> quarter_turns;  ///< 1, i, -1 or -i
  double rest;                         ///< from -1/4 to 1/4
};

/// Includes the sign of an antiperiodic time boundary.
[[nodiscard]] BoundaryPhase boundary_phase(const KernelParameters& parameters, int mu);

/// What the clover term adds to Dw on the spins of one chirality: entry 6 * row + column, where each counts
/// 3 * spin + colour. It is exactly hermitian. Q has it times gamma5, like all of Dw.
using CloverBlock = std::array<std::complex<double>, 36>;

/// For the spins 0 and 1, and for the spins 2 and 3.
using CloverSite = std::array<CloverBlock, 2>;

/// What a backend copies when it is made. `part` is as in core/gauge/parts.hpp. It and the partition must
/// outlive this object.
class KernelTerms {
 public:
  /// All ranks call it together, with checked parameters and at least one thread. No bit depends on the
  /// threads or the ranks. Throws InputError as bound_link_norm() does.
  KernelTerms(const GaugeField& part, const Partition& partition, const KernelParameters& parameters,
              int threads);

  /// U_mu at a padded site, times the phase of the boundary if it crosses that. Any thread may call it.
  [[nodiscard]] Link link(std::int64_t padded_site, int mu) const;

  /// For each of this rank's own sites. Empty if the coefficient is 0.
  [[nodiscard]] const std::vector<CloverSite>& clover() const { return clover_; }

  /// Of those links and blocks, on all ranks.
  [[nodiscard]] const KernelSizes& sizes() const { return sizes_; }

 private:
  const GaugeField& part_;
  const Partition& partition_;
  std::array<std::complex<long double>, 4> phases_;
  std::vector<CloverSite> clover_;
  KernelSizes sizes_;
};

}  // namespace epsqcd
