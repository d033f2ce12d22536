// The index from the inertia of Q.
#pragma once

#include "core/certify/dirac/index.hpp"
#include "core/certify/kernel/sign.hpp"

namespace epsqcd {

/// Q + edge V sign(nu) V^+. The sign function must outlive it.
template <class Real>
[[nodiscard]] HermitianOperator shifted_kernel(const EnclosedSign<Real>& sign);

/// A lower bound on the moduli of its eigenvalues.
/// Undecided if the modes are too poor to show that it has the inertia of Q.
template <class Real>
[[nodiscard]] double bound_shifted_kernel_below(const EnclosedSign<Real>& sign);

/// -1/2 Tr sign Q, by a verified factorisation of that matrix. Undecided if it is not accurate enough.
template <class Real>
[[nodiscard]] Established<DiracIndex> prove_index(const EnclosedSign<Real>& sign);

}  // namespace epsqcd
