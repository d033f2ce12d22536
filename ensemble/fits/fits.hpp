// The low-energy constants from the means over an ensemble. docs/constants.md defines each fit.
#pragma once

#include "ensemble/fits/outcome.hpp"
#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::ensemble {

/// m Sigma V for each sea quark.
[[nodiscard]] Sea scaled_sea(const Physics& physics, double sigma_v);

/// The Sigma V at which lambda_1 Sigma V / <zeta_1> has the mean 1, where <zeta_1> belongs to a field's
/// sector and to the sea at this Sigma. NaN if no sector has a prediction and an eigenvalue.
[[nodiscard]] double sigma_v_from_lowest(const Means& means, const Physics& physics);

[[nodiscard]] FitOutcome fit_sigma(const Means& means, const Physics& physics);

/// From those masses that are outside the epsilon-regime at this Sigma V.
[[nodiscard]] FitOutcome fit_z(const Means& means, const Physics& physics, double sigma_v);

/// F, or without a Z the bare F / Z.
[[nodiscard]] FitOutcome fit_f(const Means& means, const Physics& physics, const Observable& sigma,
                               const std::optional<Observable>& z);

[[nodiscard]] FitOutcome fit_pion(const Means& means, const Physics& physics, double mass);

/// The M at which cosh(M (T/2 - t)) falls from t to t + 1 <= T/2 as the folded correlator does; NaN if there
/// is none.
[[nodiscard]] Observable effective_mass(const Series& correlator, int t);

struct FittedConstants {
  Constants constants;
  std::vector<std::pair<std::string, Observable>> observables;  ///< the value of each fit, with a name
};

/// All of the above, in physical units too.
[[nodiscard]] FittedConstants fit_constants(const Means& means, const Physics& physics);

}  // namespace epsqcd::ensemble
