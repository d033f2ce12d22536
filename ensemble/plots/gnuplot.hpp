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
  /// The height is 600, in the units of `width`.
  [[nodiscard]] Plot plot(const std::string& name, std::string_view title, PlotFormat format,
                          int width = 1000) const;

  /// Figures in a grid, with one legend below: that of the figure with the most curves. Settings carry over
  /// from one to the next.
  [[nodiscard]] static Plot panels(const std::vector<Figure>& figures, int columns, const std::string& name,
                                   std::string_view title, PlotFormat format);

 private:
  [[nodiscard]] std::string commands() const;

  std::string settings_;
  std::string data_;
  std::vector<std::string> curves_;
  int labels_ = 0;
};

/// A gnuplot string that stands for printable(text), and in which nothing is run or substituted.
[[nodiscard]] std::string gnuplot_text(std::string_view text);

/// Claims the files that draw_plots() would write for the plot of this name.
void claim_plot(Outputs& outputs, const std::filesystem::path& folder, const std::string& name,
                PlotFormat format);

/// Removes the script of this name and its images, if draw_plots() wrote the script.
void remove_plot(const std::filesystem::path& folder, const std::string& name);

/// The bytes of the image. Throws InputError if gnuplot is missing or fails. The message then names `folder`,
/// if the script is there.
[[nodiscard]] std::string drawn_image(const Plot& plot, const std::filesystem::path& folder = {});

/// Writes each script as NAME.gp, and then draws the images, each whole or not at all. Earlier images of
/// other data go first. Throws InputError if gnuplot is missing or fails, and std::system_error if writing
/// does.
void draw_plots(const std::vector<Plot>& plots, const std::filesystem::path& folder);

}  // namespace epsqcd::ensemble
