// Hermitian matrices that are given by their lower triangle.
#pragma once

#include <cmath>
#include <vector>

#include "core/numerics/matrix.hpp"

namespace epsqcd {

[[nodiscard]] inline std::complex<double> hermitian_entry(const Matrix<double>& a, int i, int j) {
  if (i == j) return a(i, i).real();
  return i > j ? a(i, j) : std::conj(a(j, i));
}

/// |Re z| + |Im z|. It bounds the modulus, and that of a product is at most the product of those of the
/// factors.
[[nodiscard]] inline double taxicab(std::complex<double> z) {
  return std::abs(z.real()) + std::abs(z.imag());
}

/// Adds the size of an entry to the sums of its row and of its mirror image's.
inline void add_to_rows(std::vector<double>& sums, int i, int j, std::complex<double> entry) {
  sums[i] += taxicab(entry);
  if (i != j) sums[j] += taxicab(entry);
}

}  // namespace epsqcd
