#include "ensemble/plots/analysis_plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

// A point without an error is drawn without a bar.
std::string point_row(double x, const Estimate& y) {
  return fmt::format("{} {} {}\n", x, y.value, std::isfinite(y.error) ? y.error : 0);
}

std::string bar_style(int colour) { return fmt::format("with yerrorbars lc {} pt 7 lw 1.5", colour); }

// Tics at whole numbers, about ten of them at most.
std::string whole_axis(char axis, int first, int last) {
  return fmt::format("set {0}range [{1}:{2}]\nset {0}tics {3}\n", axis, first - 0.6, last + 0.6,
                     1 + (last - first) / 12);
}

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
  figure.add(rows, "with linespoints lc 6 pt 7 ps 0.6", "index");
  return figure;
}

Figure eigenvalue_figure(const Analysis& analysis) {
  if (!analysis.sigma) return Figure("");
  const double scale = analysis.sigma->value * static_cast<double>(volume(analysis.dims));
  std::map<int, std::string> measured;
  std::map<int, std::string> predicted;
  for (const EigenvalueAverage& one : analysis.eigenvalues) {
    if (!std::isfinite(one.predicted_zeta)) continue;
    measured[one.k] += point_row(one.sector, {scale * one.mean.value, scale * one.mean.error});
    predicted[one.k] +=
        fmt::format("{0} {2}\n{1} {2}\n\n", one.sector - 0.3, one.sector + 0.3, one.predicted_zeta);
  }
  Figure figure(whole_axis('x', analysis.eigenvalues[0].sector, analysis.eigenvalues.back().sector) +
                fmt::format("set xlabel 'sector |ν|'\nset ylabel 'mean of λ Σ V, with Σ = {:.4g}'\n"
                            "set yrange [0:*]\nset offsets 0, 0, graph 0.05, 0\n",
                            analysis.sigma->value));
  for (const auto& [k, rows] : measured) {
    figure.add(rows, bar_style(k), fmt::format("k = {}, measured", k));
    figure.add(predicted[k], fmt::format("with lines lc {} lw 1.5", k), "random matrices");
  }
  return figure;
}

Figure correlator_figure(const Analysis& analysis, const std::string& name) {
  const int first = 1;  // the contact term at t = 0 would dwarf the rest
  std::vector<const CorrelatorAverage*> chosen;
  bool positive = true;
  for (const CorrelatorAverage& one : analysis.correlators) {
    if (one.name != name || one.sector) continue;
    chosen.push_back(&one);
    for (const Average& x : std::span(one.values).subspan(first))
      positive = positive && x.value > 0 && !(x.error >= x.value);
  }
  Figure figure(whole_axis('x', first, analysis.dims[3] - 1) +
                fmt::format("set xlabel 'time from the source'\nset ylabel '{}, all sectors'\n{}", name,
                            positive ? "set logscale y\n" : "set xzeroaxis\n"));
  for (int m = 0; m < std::ssize(chosen); ++m) {
    // The masses are moved apart a little, so that their bars do not hide each other.
    const double shift = 0.2 * (m - (chosen.size() - 1) / 2.0) / chosen.size();
    std::string rows;
    for (int t = first; t < analysis.dims[3]; ++t) rows += point_row(t + shift, chosen[m]->values[t]);
    figure.add(rows, bar_style(m + 1), fmt::format("mass {}", chosen[m]->mass));
  }
  return figure;
}

using Drawing = Figure (*)(const Analysis&);

constexpr std::array<std::pair<const char*, Drawing>, 5> drawings{{
    {"index", histogram_figure},
    {"history", history_figure},
    {"eigenvalues", eigenvalue_figure},
    {"left_current", [](const Analysis& analysis) { return correlator_figure(analysis, "left_current"); }},
    {"pion", [](const Analysis& analysis) { return correlator_figure(analysis, "pion"); }},
}};

}  // namespace

std::vector<std::string> analysis_plot_names() {
  std::vector<std::string> names;
  names.reserve(drawings.size());
  for (const auto& [name, draw] : drawings) names.emplace_back(name);
  return names;
}

std::vector<Plot> analysis_plots(const Analysis& analysis, std::string_view title, PlotFormat format) {
  const std::string summary =
      fmt::format("{} fields of {}{}", analysis.fields, dims_text(analysis.dims),
                  analysis.left_out.empty() ? "" : fmt::format(", {} left out", analysis.left_out.size()));
  const std::string heading = title.empty() ? summary : fmt::format("{} ({})", title, summary);
  std::vector<Plot> plots;
  for (const auto& [name, draw] : drawings) {
    const Figure figure = draw(analysis);
    if (!figure.empty()) plots.push_back(figure.plot(name, heading, format));
  }
  return plots;
}

}  // namespace epsqcd::ensemble
