// The figures of an analysis.
#pragma once

#include "ensemble/plots/gnuplot.hpp"

namespace epsqcd::ensemble {

/// Those of all figures that an analysis can have.
[[nodiscard]] std::vector<std::string> analysis_plot_names();

/// A figure without points is left out.
[[nodiscard]] std::vector<Plot> analysis_plots(const Analysis& analysis, std::string_view title,
                                               PlotFormat format);

}  // namespace epsqcd::ensemble
