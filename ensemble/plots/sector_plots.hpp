// Figures with a panel for each sector. Without data there is no panel.
#pragma once

#include "ensemble/plots/gnuplot.hpp"

namespace epsqcd::ensemble {

/// The histograms of the lowest eigenvalues, over the densities of random matrix theory.
[[nodiscard]] std::vector<Figure> distribution_panels(const Analysis& analysis);

[[nodiscard]] std::vector<Figure> correlator_panels(const Analysis& analysis, const std::string& name);

[[nodiscard]] std::vector<Figure> effective_mass_panels(const Analysis& analysis);

}  // namespace epsqcd::ensemble
