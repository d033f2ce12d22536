// Verified factorisations of large hermitian matrices, on LAPACK. docs/factorisations.md has the proofs.
#pragma once

#include <complex>
#include <limits>
#include <optional>

#include "core/numerics/lapack.hpp"

namespace epsqcd {

/// Stands for every hermitian matrix within `error`, in the 2-norm, of the hermitian matrix that has the
/// lower triangle and the real diagonal of `entries`.
struct HermitianEnclosure {
  Matrix<double> entries;
  double error = 0;
};

/// The factorisations that are verified, and the errors of their arithmetic. Tests put in poor ones.
struct DenseArithmetic {
  double unit = std::numeric_limits<double>::epsilon() / 2;
  double underflow = std::numeric_limits<double>::min();
  bool (*cholesky)(Matrix<double>&) = lapack::cholesky;
  lapack::Pivoting (*factorise_indefinite)(Matrix<double>&) = lapack::factorise_indefinite;
};

/// True only if every matrix of the enclosure is positive definite. False proves nothing.
[[nodiscard]] bool prove_positive_definite(HermitianEnclosure matrix, const DenseArithmetic& arithmetic = {});

/// The number of positive eigenvalues less the number of negative ones, for each matrix of the enclosure that
/// has no eigenvalue of modulus below `least_modulus`. Empty if the factorisation is not accurate enough to
/// tell.
[[nodiscard]] std::optional<int> prove_signature(HermitianEnclosure matrix, double least_modulus,
                                                 const DenseArithmetic& arithmetic = {});

}  // namespace epsqcd
