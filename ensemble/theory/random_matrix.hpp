// Chiral random matrix theory: the unitary ensemble in the microscopic limit. The results come from
// quadratures and carry no bound.
#pragma once

#include <vector>

namespace epsqcd::ensemble {

inline constexpr int max_predicted_sector = 40;
inline constexpr int max_predicted_eigenvalues = 16;

/// mu = m Sigma V for each flavour of sea quark; none for quenched fields.
using Sea = std::vector<double>;

/// The means of the `count` lowest scaled eigenvalues zeta = lambda Sigma V at |index| = `sector`. The known
/// values are met to 1e-9.
///
/// Throws InputError beyond the limits above.
[[nodiscard]] std::vector<double> approx_mean_scaled_eigenvalues(int sector, int count, const Sea& sea = {});

/// Entry [n][k] is the probability that eigenvalue k, from 0, exceeds n `step`. The list ends where all have
/// fallen below 1e-13. The step is at most 0.5. Throws as above.
[[nodiscard]] std::vector<std::vector<double>> approx_survival(int sector, int count, const Sea& sea,
                                                               double step);

/// mu sigma_nu(mu), where Sigma sigma_nu is the condensate of a valence quark with m Sigma V = mu. It is
/// `sector` at mu = 0. The known values are met to 1e-6.
[[nodiscard]] double approx_mass_times_condensate(int sector, double mu, const Sea& sea);

}  // namespace epsqcd::ensemble
