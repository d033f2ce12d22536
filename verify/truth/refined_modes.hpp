// Eigenvectors from LAPACK, refined with MPFR residuals.
#pragma once

#include <functional>
#include <vector>

#include "verify/truth/double_eigensystem.hpp"
#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

struct RefinedModes {
  std::vector<Multiprecision> values;  ///< by rising modulus
  std::vector<WideVector> vectors;     ///< orthonormal at the precision in force
  double residual;                     ///< the Frobenius norm of A X - X diag(values), as `apply` gives it
};

/// Newton's iteration for the invariant subspace of the `chosen` vectors of `start`, which may be degenerate.
/// It ends when the residual is below `goal` or stops falling.
[[nodiscard]] RefinedModes refine_modes(const std::function<WideVector(const WideVector&)>& apply,
                                        const DoubleEigensystem& start, const std::vector<int>& chosen,
                                        double goal);

}  // namespace epsqcd::verify
