// The index from the inertia of Q. docs/bounds.md derives it.
#pragma once

#include "core/certify/dirac/index.hpp"
#include "core/certify/kernel/modes.hpp"

namespace epsqcd {

/// Column 12 n + c holds that of Q on the site n, and then on its neighbours ahead in x, y, z and t.
struct KernelBlocks {
  Matrix<double> entries;
  double error = 0;  ///< of all of them, in the Frobenius norm
};

template <class Real>
[[nodiscard]] KernelBlocks enclose_kernel_blocks(const Algebra<Real>& algebra);

/// The part of M(shift) + margin on a site and its eight links.
[[nodiscard]] Front site_front(const KernelBlocks& q, const Dims& dims, std::int64_t site, double shift,
                               double margin);

/// Bounds what the errors of those entries and the rounding in building the fronts change in the matrix.
[[nodiscard]] inline Interval bound_front_error(Interval error, double norm, Interval shift) {
  return 3 * error + rounding_growth(100, 0x1p-53) * (75 * square(error + norm) + 5 * shift);
}

/// -1/2 Tr sign Q. Two verified factorisations count the eigenvalues beyond the modes, on either side.
/// It needs no premise: `next` is only where those are expected to begin. Undecided if they do not add up.
template <class Real>
[[nodiscard]] Established<DiracIndex> prove_index(const Context<Real>& context,
                                                  const Established<KernelModes<Real>>& modes, double next);

}  // namespace epsqcd
