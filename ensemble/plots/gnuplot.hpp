// Figures through gnuplot.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/analysis.hpp>

#include "ensemble/store/outputs.hpp"

namespace epsqcd::ensemble {

/// A script that holds its own data. Run in a folder, it writes `image` there.
struct Plot {
  std::string name;
  std::string image;
  std::string script;
};

/// One figure: gnuplot's settings, each on a line, and curves whose data stand in the script.
class Figure {
 public:
  explicit Figure(std::string settings) : settings_(std::move(settings)) {}

  /// `rows` has a line for each point. A curve without points is left out.
  void add(const std::string& rows, std::string_view style, std::string_view label);

  [[nodiscard]] bool empty() const { return curves_.empty(); }
  [[nodiscard]] Plot plot(const std::string& name, std::string_view title, PlotFormat format) const;

 private:
  std::string settings_;
  std::string data_;
  std::vector<std::string> curves_;
};

/// A gnuplot string that stands for printable(text), and in which nothing is run or substituted.
[[nodiscard]] std::string gnuplot_text(std::string_view text);

/// Claims the files that draw_plots() would write for the plot of this name.
void claim_plot(Outputs& outputs, const std::filesystem::path& folder, const std::string& name,
                PlotFormat format);

/// Removes the script of this name and its images, if draw_plots() wrote the script.
void remove_plot(const std::filesystem::path& folder, const std::string& name);

/// Writes each script as NAME.gp, and then draws the images, each whole or not at all. Earlier images of
/// other data go first. Throws InputError if gnuplot is missing or fails, and std::system_error if writing
/// does.
void draw_plots(const std::vector<Plot>& plots, const std::filesystem::path& folder);

}  // namespace epsqcd::ensemble
