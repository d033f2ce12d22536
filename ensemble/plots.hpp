// An analysis as figures, through gnuplot.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ensemble/analysis.hpp"

namespace epsqcd::ensemble {

enum class PlotFormat { png, pdf };

/// A script that holds its own data. Run in a folder, it writes `image` there.
struct Plot {
  std::string name;
  std::string image;
  std::string script;
};

/// A gnuplot string that stands for printable(text), and in which nothing is run or substituted.
[[nodiscard]] std::string gnuplot_text(std::string_view text);

[[nodiscard]] std::vector<Plot> analysis_plots(const Analysis& analysis, std::string_view title,
                                               PlotFormat format);

/// Writes each script as NAME.gp, and then runs gnuplot on them. Throws InputError if it is missing or fails.
void draw_plots(const std::vector<Plot>& plots, const std::filesystem::path& folder);

}  // namespace epsqcd::ensemble
