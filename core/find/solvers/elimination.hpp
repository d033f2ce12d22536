// What the span of known solutions contributes to the normal equations Dm Dm^+ y = eta. Finders.
#pragma once

#include "core/certify/solution/preimages.hpp"
#include "core/find/dirac/dirac.hpp"

namespace epsqcd {

/// The combination of a basis that leaves a residual orthogonal to it.
template <class Real>
[[nodiscard]] Matrix<Real> galerkin_step(const Dirac<Real>& dirac, const Preimages& basis,
                                         const Block& residual);

/// A span that is eliminated from the normal equations as in eq. (8.7).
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
