// What the span of known solutions contributes to the normal equations Dm Dm^+ y = eta. Finders.
#pragma once

#include "core/certify/solution/preimages.hpp"
#include "core/find/dirac/dirac.hpp"

namespace epsqcd {

/// The errors of block CG grow with the condition number of Dm Dm^+, so it needs singular values of Dm above
/// this.
inline constexpr double block_solver_limit = 2e-3;

/// The combination of a basis that leaves a residual orthogonal to it.
template <class Real>
[[nodiscard]] Matrix<Real> galerkin_step(const Dirac<Real>& dirac, const Preimages& basis,
                                         const Block& residual);

/// The span of a solution, eliminated from the normal equations as in eq. (8.7). At a light mass it holds the
/// zero modes, on which a rough sign function would be too inexact.
struct Elimination {
  Block span;      ///< V, where V V^+ is an orthogonal projector
  Block coupling;  ///< the residuals r_k over the roots of the alpha_k
};

/// Also takes out the orthonormal `zero_modes`. If the columns of y are ordered by sector, each column of the
/// result lies exactly in one.
template <class Real>
[[nodiscard]] Elimination eliminate(const Dirac<Real>& dirac, const Established<Preimages>& y,
                                    const Block& zero_modes);

}  // namespace epsqcd
