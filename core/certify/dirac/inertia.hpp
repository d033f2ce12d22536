// The index from the inertia of Q.
#pragma once

#include "core/certify/dirac/index.hpp"
#include "core/certify/kernel/sign.hpp"

namespace epsqcd {

/// A lower bound on the moduli of the eigenvalues of Q + edge V sign(nu) V^+, which has the inertia of Q.
/// Undecided if the modes are too poor to show that.
template <class Real>
[[nodiscard]] double bound_shifted_kernel_below(const EnclosedSign<Real>& sign);

/// -1/2 Tr sign Q, by a verified factorisation of that matrix. Undecided if it is not accurate enough.
template <class Real>
[[nodiscard]] Established<DiracIndex> prove_index(const EnclosedSign<Real>& sign);

}  // namespace epsqcd
