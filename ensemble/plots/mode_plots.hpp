// The figures of the spectral density and of the participation. Without data they are empty.
#pragma once

#include "ensemble/plots/gnuplot.hpp"

namespace epsqcd::ensemble {

/// For all fields and for the lowest sectors, the latter over the density of random matrix theory.
[[nodiscard]] std::vector<Figure> spectral_density_panels(const Analysis& analysis);

[[nodiscard]] Figure participation_figure(const Analysis& analysis);

}  // namespace epsqcd::ensemble
