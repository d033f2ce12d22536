#include "ensemble/plots/analysis_plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ensemble/plots/mode_plots.hpp"
#include "ensemble/plots/sector_plots.hpp"
#include "ensemble/plots/style.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

Figure histogram_figure(const Analysis& analysis) {
  const int reach = std::max({-analysis.histogram.begin()->first, analysis.histogram.rbegin()->first, 1});
  Figure figure(
      whole_axis('x', -reach, reach) +
      "set xlabel 'index ν'\nset ylabel 'fields'\nset yrange [0:*]\nset offsets 0, 0, graph 0.1, 0\n"
      "set boxwidth 0.8\nset style fill solid 0.5\n");
  std::string rows;
  for (const auto& [index, fields] : analysis.histogram) rows += fmt::format("{} {}\n", index, fields);
  figure.add(rows, "with boxes lc 3", "measured");
  const double variance = analysis.mean_squared_index.value;
  if (!(variance > 0)) return figure;
  const auto below = [&](double x) { return analysis.fields * std::erf(x / std::sqrt(2 * variance)) / 2; };
  rows.clear();
  for (int nu = -reach; nu <= reach; ++nu)
    rows += fmt::format("{} {}\n", nu, below(nu + 0.5) - below(nu - 0.5));
  figure.add(rows, "with linespoints lc 8 pt 6", fmt::format("Gaussian, σ² = {:.3g}", variance));
  return figure;
}

Figure history_figure(const Analysis& analysis) {
  Figure figure(whole_axis('x', 1, analysis.fields) +
                whole_axis('y', analysis.histogram.begin()->first, analysis.histogram.rbegin()->first) +
                "set xlabel 'field, in the order of the names'\nset ylabel 'index ν'\nunset key\n");
  std::string rows;
  for (int n = 0; n < analysis.fields; ++n) rows += fmt::format("{} {}\n", n + 1, analysis.history[n].second);
  figure.add(rows, "with linespoints lc rgb '#0072b2' pt 7 ps 0.6", "index");
  return figure;
}

std::string level_rows(int sector, double height) {
  return fmt::format("{0} {2}\n{1} {2}\n\n", sector - 0.3, sector + 0.3, height);
}

// Both are by k.
void add_levels(const Analysis& analysis, const std::map<int, std::string>& measured,
                const std::map<int, std::string>& predicted, Figure& figure) {
  for (const auto& [k, rows] : measured) figure.add(rows, bar_style(k - 1), fmt::format("k = {}", k));
  for (const auto& [k, rows] : predicted) {
    figure.add(rows, fmt::format("with lines {} lw 1.5", series_colour(k - 1)),
               k == predicted.begin()->first ? theory_label(analysis.constants) : "");
  }
}

Figure eigenvalue_figure(const Analysis& analysis) {
  if (!analysis.sigma) return Figure("");
  // The predictions for a sea belong to analysis.sigma.
  const double sigma =
      analysis.constants.sea_m_sigma_v.empty() ? drawn_sigma(analysis) : analysis.sigma->value;
  const double scale = sigma * static_cast<double>(volume(analysis.dims));
  std::map<int, std::string> measured;
  std::map<int, std::string> predicted;
  for (const EigenvalueAverage& one : analysis.eigenvalues) {
    if (!std::isfinite(one.predicted_zeta)) continue;
    measured[one.k] +=
        point_row(one.sector, {scale * one.mean.value, scale * as_shown(analysis, one.mean).error});
    predicted[one.k] += level_rows(one.sector, one.predicted_zeta);
  }
  Figure figure(whole_axis('x', analysis.eigenvalues[0].sector, analysis.eigenvalues.back().sector) +
                fmt::format("set xlabel 'sector |ν|'\nset ylabel 'mean of λ Σ V, with Σ = {:.4g}'\n"
                            "set yrange [0:*]\nset offsets 0, 0, graph 0.05, 0\n",
                            sigma));
  add_levels(analysis, measured, predicted, figure);
  return figure;
}

Figure ratio_figure(const Analysis& analysis) {
  std::map<int, std::string> measured;
  std::map<int, std::string> predicted;
  for (const EigenvalueAverage& one : analysis.eigenvalues) {
    if (one.k == 1 || !std::isfinite(one.predicted_ratio)) continue;
    measured[one.k] += point_row(one.sector, as_shown(analysis, one.ratio));
    predicted[one.k] += level_rows(one.sector, one.predicted_ratio);
  }
  if (measured.empty()) return Figure("");
  Figure figure(whole_axis('x', analysis.eigenvalues[0].sector, analysis.eigenvalues.back().sector) +
                "set xlabel 'sector |ν|'\nset ylabel '⟨λₖ⟩ / ⟨λ₁⟩'\nset yrange [0:*]\nset offsets 0, 0, "
                "graph 0.05, 0\n");
  add_levels(analysis, measured, predicted, figure);
  return figure;
}

constexpr std::array<std::pair<const char*, Figure (*)(const Analysis&)>, 5> single_figures{{
    {"index", histogram_figure},
    {"history", history_figure},
    {"eigenvalues", eigenvalue_figure},
    {"ratios", ratio_figure},
    {"participation", participation_figure},
}};

constexpr std::array<std::pair<const char*, std::vector<Figure> (*)(const Analysis&)>, 5> panel_figures{{
    {"distributions", distribution_panels},
    {"spectral_density", spectral_density_panels},
    {"left_current", [](const Analysis& analysis) { return correlator_panels(analysis, "left_current"); }},
    {"pion", [](const Analysis& analysis) { return correlator_panels(analysis, "pion"); }},
    {"effective_mass", effective_mass_panels},
}};

}  // namespace

std::vector<std::string> analysis_plot_names() {
  std::vector<std::string> names;
  names.reserve(single_figures.size() + panel_figures.size());
  for (const auto& [name, draw] : single_figures) names.emplace_back(name);
  for (const auto& [name, draw] : panel_figures) names.emplace_back(name);
  return names;
}

std::vector<Plot> analysis_plots(const Analysis& analysis, std::string_view title, PlotFormat format) {
  const std::string summary =
      fmt::format("{} fields of {}{}", analysis.fields, dims_text(analysis.dims),
                  analysis.left_out.empty() ? "" : fmt::format(", {} left out", analysis.left_out.size()));
  const std::string heading = title.empty() ? summary : fmt::format("{} ({})", title, summary);
  std::vector<Plot> plots;
  for (const auto& [name, draw] : single_figures) {
    const Figure figure = draw(analysis);
    if (!figure.empty()) plots.push_back(figure.plot(name, heading, format));
  }
  for (const auto& [name, draw] : panel_figures) {
    std::vector<Figure> panels = draw(analysis);
    std::erase_if(panels, [](const Figure& panel) { return panel.empty(); });
    const int count = static_cast<int>(panels.size());
    if (count > 0)
      plots.push_back(Figure::panels(panels, count == 4 ? 2 : std::min(count, 3), name, heading, format));
  }
  return plots;
}

}  // namespace epsqcd::ensemble
