// The index at Assurance::proved.
#pragma once

#include "core/certify/dirac/inertia.hpp"

namespace epsqcd {

/// Finds low modes of Q by itself, and hands them to prove_index(). Throws InputError before any work if the
/// factors cannot fit in the machine's memory.
template <class Real>
[[nodiscard]] Established<DiracIndex> find_proved_index(const Context<Real>& context);

}  // namespace epsqcd
