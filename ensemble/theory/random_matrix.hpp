// Chiral random matrix theory: the unitary ensemble without dynamical quarks, in the microscopic limit.
#pragma once

#include <vector>

namespace epsqcd::ensemble {

inline constexpr int max_predicted_sector = 40;
inline constexpr int max_predicted_eigenvalues = 16;

/// The means of the `count` lowest scaled eigenvalues zeta = lambda Sigma V at |index| = `sector`. They come
/// from a quadrature and carry no bound; the known values are met to 1e-9.
///
/// Throws InputError beyond the limits above.
[[nodiscard]] std::vector<double> approx_mean_scaled_eigenvalues(int sector, int count);

}  // namespace epsqcd::ensemble
