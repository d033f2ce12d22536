// Figures with the data behind them.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "ensemble/plots/analysis_plots.hpp"

namespace epsqcd::papers {

struct Curve {
  std::string label;
  std::string style;                            ///< gnuplot's, such as "with lines lc 1"
  std::vector<std::array<double, 2>> points{};  ///< one that is not finite breaks the line

  void add(double x, double y) { points.push_back({x, y}); }
};

struct Chart {
  ensemble::Plot plot;
  std::string title;
  std::string csv;
};

struct Axes {
  std::string x;
  std::string y;
  std::string_view logarithmic{};  ///< "x", "y" or "xy"
  std::string_view settings{};     ///< more lines for gnuplot
};

/// Settings for logarithmic axes that span about a decade.
inline constexpr std::string_view short_logarithmic_axes =
    "set autoscale fix\nset offsets graph 0.05, graph 0.05, graph 0.05, graph 0.05\n"
    "set logscale xy 2\nset xtics 1, 2\nset ytics 2.**-30, 2\n";

/// Those of all charts that any claim can have, so that their files can be claimed before the work starts.
[[nodiscard]] std::vector<std::string> chart_names();

/// The CSV has the columns curve, x and y.
[[nodiscard]] Chart chart(const std::string& name, const std::string& title, const Axes& axes,
                          const std::vector<Curve>& curves);

struct Line {
  double intercept;
  double slope;
  double slope_error;  ///< from the scatter of the points; NaN with fewer than six, which tell little of that
};

/// The straight line of least squares. NaN if the points do not determine one.
[[nodiscard]] Line fitted_line(const std::vector<std::array<double, 2>>& points);

/// The line through the logarithms, whose slope is the p of y = c x^p.
[[nodiscard]] Line fitted_power(const Curve& curve);

}  // namespace epsqcd::papers
