// Sigma and F on a quenched ensemble, and what low-mode averaging gains there.
#pragma once

#include <epsqcd/analysis.hpp>

#include "papers/finding.hpp"
#include "papers/laboratory.hpp"

namespace epsqcd::papers {

/// That of the setup if it has one, and otherwise the stored series "light" and "heavy".
[[nodiscard]] const QuenchedEnsemble& chosen_ensemble(const Setup& setup);

/// From the heavy masses. Without those it has no value.
[[nodiscard]] ensemble::Fit fitted_z(const QuenchedEnsemble& quenched);

/// The default fits, with this Z unless it was rejected.
[[nodiscard]] ensemble::Physics physics_with(double beta, const ensemble::Fit& z);

[[nodiscard]] Finding sigma_finding(const ensemble::Analysis& analysis);
[[nodiscard]] Finding f_finding(const ensemble::Analysis& analysis, const ensemble::Fit& z);

/// Of the left-handed current, summed from t_min to T - t_min. Each propagator must have its average.
[[nodiscard]] Finding averaging_finding(const ensemble::Sample& sample, int t_min);

}  // namespace epsqcd::papers
