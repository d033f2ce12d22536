// Refines the zero modes of D (section 7.3). `dirac` is massless.
#pragma once

#include <functional>

#include "core/certify/dirac/null_space.hpp"
#include "core/find/dirac/dirac.hpp"

namespace epsqcd {

/// Solves D^+ D x = source in the regular sector, until each residual is about its target.
using RegularInverse = std::function<Block(Block source, const std::vector<double>& targets)>;

/// One application of eq. (7.8) to fields of the chirality of the zero modes, aiming at errors of `accuracy`.
template <class Real>
[[nodiscard]] Block approx_project_on_zero_modes(const Dirac<Real>& dirac, const DiracGap& gap,
                                                 const RegularInverse& invert, const Block& fields,
                                                 double accuracy);

/// Repeats eq. (7.8) until the errors are below `accuracy` or rounding stops them from falling.
template <class Real>
[[nodiscard]] Established<NullSpace> refine_zero_modes(const Dirac<Real>& dirac,
                                                       const Established<DiracGap>& gap,
                                                       const RegularInverse& invert, Block vectors,
                                                       double accuracy);

}  // namespace epsqcd
