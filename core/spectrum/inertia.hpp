// The index from the inertia of Q.
#pragma once

#include "core/operators/projector_error.hpp"

namespace epsqcd {

/// -1/2 Tr sign Q, by a verified factorisation of Q with its low modes moved away from zero.
///
/// Requires that `gap` was certified for these modes. Undecided if the factorisation is not accurate enough.
template <class Real>
[[nodiscard]] int prove_index(const Context<Real>& context, const KernelModes<Real>& modes,
                              const KernelGap& gap);

}  // namespace epsqcd
