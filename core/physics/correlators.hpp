// Correlators of a propagator, with bounds (section 2). docs/conventions.md defines them.
//
// A propagator has the columns 3 * spin + colour, and results are indexed by the time from `source_time`.
// Undecided if it has another number of columns, or lacks components that a correlator needs.
#pragma once

#include <vector>

#include "core/certify/solution/equation.hpp"

namespace epsqcd {

template <class Real>
struct Mesons {
  std::vector<Bounded<Real>> pion, scalar, vector, axial, axial_pion;
};

template <class Real>
[[nodiscard]] Mesons<Real> meson_correlators(const Algebra<Real>& algebra,
                                             const Established<QuarkSolution>& propagator, int source_time);

/// The part of A(t) that the left-handed currents see: rows of negative and columns of positive chirality.
template <class Real>
struct CurrentBlock {
  Matrix<Real> matrix;
  double norm = 0;   ///< bounds the sum of its singular values
  double error = 0;  ///< bounds the same for its error
};

/// Uses only the blocks of the propagator that change chirality.
template <class Real>
[[nodiscard]] Established<std::vector<CurrentBlock<Real>>> current_blocks(
    const Algebra<Real>& algebra, const Established<QuarkSolution>& propagator, int source_time);

template <class Real>
[[nodiscard]] std::vector<Bounded<Real>> left_current_correlator(
    const Established<std::vector<CurrentBlock<Real>>>& blocks);

/// The three-point function of O+ or O-, for `sign` 1 or -1: eqs. (2.6) and (2.11).
template <class Real>
[[nodiscard]] std::vector<std::vector<Bounded<Real>>> weak_correlator(
    const Established<std::vector<CurrentBlock<Real>>>& blocks, int sign);

/// Fills in all correlators that the solution allows, and the three-point functions if `weak` is set.
template <class Real>
void set_correlators(Propagator<Real>& result, const Algebra<Real>& algebra,
                     const Established<QuarkSolution>& solution, int source_time, bool weak);

}  // namespace epsqcd
