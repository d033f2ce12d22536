#include "papers/chart.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "ensemble/store/csv.hpp"

namespace epsqcd::papers {

std::vector<std::string> chart_names() {
  std::vector<std::string> names = ensemble::analysis_plot_names();
  names.insert(names.end(), {"figure-1", "figure-2", "formula", "gap", "left-handed", "lemmas", "precision",
                             "preconditioning", "rounding", "solve", "temple", "volume"});
  return names;
}

Chart chart(const std::string& name, const std::string& title, const Axes& axes,
            const std::vector<Curve>& curves) {
  if (std::ranges::count(chart_names(), name) == 0) throw std::logic_error("chart_names() lacks " + name);
  std::string settings = fmt::format("set xlabel {}\nset ylabel {}\n", ensemble::gnuplot_text(axes.x),
                                     ensemble::gnuplot_text(axes.y));
  for (const char axis : axes.logarithmic)
    settings += fmt::format("set logscale {0}\nset format {0} '%g'\n", axis);
  ensemble::Figure figure(settings + std::string(axes.settings));
  std::string csv = "curve,x,y\n";
  for (const Curve& curve : curves) {
    std::string rows;
    for (const auto& [x, y] : curve.points) {
      const bool finite = std::isfinite(x) && std::isfinite(y);
      rows += finite ? fmt::format("{} {}\n", x, y) : "\n";
      if (finite) csv += fmt::format("{},{},{}\n", ensemble::csv_text(curve.label), x, y);
    }
    figure.add(rows, curve.style, curve.label);
  }
  return {figure.plot(name, title, ensemble::PlotFormat::png), title, csv};
}

Line fitted_line(const std::vector<std::array<double, 2>>& points) {
  double mean_x = 0;
  double mean_y = 0;
  for (const auto& [x, y] : points) {
    mean_x += x / points.size();
    mean_y += y / points.size();
  }
  double covariance = 0;
  double variance = 0;
  for (const auto& [x, y] : points) {
    covariance += (x - mean_x) * (y - mean_y);
    variance += (x - mean_x) * (x - mean_x);
  }
  const double slope = covariance / variance;
  double scatter = 0;
  for (const auto& [x, y] : points) scatter += std::pow(y - mean_y - slope * (x - mean_x), 2);
  return {mean_y - slope * mean_x, slope,
          points.size() < 6 ? std::nan("") : std::sqrt(scatter / (points.size() - 2) / variance)};
}

Line fitted_power(const Curve& curve) {
  auto points = curve.points;
  for (auto& [x, y] : points) {
    x = std::log(x);
    y = std::log(y);
  }
  return fitted_line(points);
}

}  // namespace epsqcd::papers
