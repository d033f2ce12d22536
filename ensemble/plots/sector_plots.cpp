#include "ensemble/plots/sector_plots.hpp"

#include <algorithm>
#include <set>

#include "ensemble/plots/style.hpp"
#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::size_t most_sector_panels = 6;

std::string sector_title(std::optional<int> sector, int fields) {
  return fmt::format("set title '{}, {} field{}'\n",
                     sector ? fmt::format("|ν| = {}", *sector) : "all sectors", fields,
                     fields == 1 ? "" : "s");
}

Figure distribution_panel(const EigenvalueAverage& level, double sigma_v, const Sea& sea,
                          const std::string& theory) {
  constexpr double step = 0.1;
  const auto survival = approx_survival(level.sector, level.k, sea, step);
  const auto [least, most] = std::ranges::minmax(level.values);
  double from = least * sigma_v;
  double to = most * sigma_v;
  std::string curve;
  for (std::size_t n = 1; n < survival.size(); ++n) {
    const double density = (survival[n - 1].back() - survival[n].back()) / step;
    curve += fmt::format("{:.4g} {:.5g}\n", (n - 0.5) * step, density);
    if (density < 0.002) continue;
    from = std::min(from, (n - 1) * step);
    to = std::max(to, n * step);
  }
  // The densities have a standard deviation of about 1. This is Scott's width, but for outliers.
  const double width = std::max(3 / std::cbrt(level.fields), (to - from) / 100);
  std::map<double, int> counts;
  for (const double value : level.values) ++counts[std::floor(value * sigma_v / width)];
  std::string bars;
  for (const auto& [bin, count] : counts) {
    const double weight = 1 / (width * level.fields);
    bars +=
        fmt::format("{} {} {} {}\n", (bin + 0.5) * width, count * weight, std::sqrt(count) * weight, width);
  }
  constexpr std::array subscripts{"₁", "₂", "₃"};
  Figure panel(
      sector_title(level.sector, level.fields) +
      fmt::format("set xlabel 'λ{} Σ V'\nset ylabel 'probability density'\nset xrange [{}:{}]\n"
                  "set yrange [0:*]\nset ytics autofreq\nset style fill solid 1 border lc rgb '#606060'\n",
                  subscripts.at(level.k - 1), width * std::floor(from / width),
                  width * (std::floor(to / width) + 1)));
  panel.add(bars, "with boxerrorbars fc rgb '#c6dbef'", fmt::format("measured, with Σ V = {:.3g}", sigma_v));
  panel.add(curve, "with lines lc rgb '#000000' lw 2", theory);
  return panel;
}

// The lowest that have this correlator, after all fields together if that is wanted.
std::map<std::optional<int>, int> drawn_sectors(const Analysis& analysis, const std::string& name,
                                                bool with_all) {
  std::map<std::optional<int>, int> sectors;
  for (const CorrelatorAverage& one : analysis.correlators) {
    if (one.name == name && (one.sector || with_all)) sectors[one.sector] = one.fields;
  }
  if (sectors.size() == 2 && sectors.begin()->second == sectors.rbegin()->second && !sectors.begin()->first)
    sectors.erase(sectors.begin());
  while (sectors.size() > most_sector_panels) sectors.erase(std::prev(sectors.end()));
  return sectors;
}

std::size_t place_of(const Constants& constants, double mass) {
  return std::ranges::find(constants.masses, mass, &QuarkMass::mass) - constants.masses.begin();
}

// The masses are moved apart a little, so that their bars do not hide each other.
double mass_shift(std::size_t number, std::size_t masses) {
  return 0.4 * (number - (masses - 1) / 2.0) / masses;
}

std::string mass_label(const QuarkMass& quark) {
  return fmt::format("m = {}{}", quark.mass,
                     std::isfinite(quark.m_sigma_v) ? fmt::format(" (m Σ V = {:.2g})", quark.m_sigma_v) : "");
}

// Rejected fits are dashed.
void add_fit_line(const std::string& rows, std::size_t number, const Fit& fit, std::set<bool>& labelled,
                  Figure& panel) {
  const bool rejected = fit.verdict == Verdict::rejected;
  const std::string label = rejected ? "fit, rejected" : "fit";
  panel.add(rows, fmt::format("with lines {} lw 1.5 dt {}", series_colour(number), rejected ? 2 : 1),
            labelled.insert(rejected).second ? label : "");
}

Figure correlator_panel(const Analysis& analysis, const std::string& name, std::optional<int> sector,
                        int fields) {
  const Constants& constants = analysis.constants;
  const bool is_pion = name == "pion";
  // The contact term at t = 0 would dwarf the rest, as short distances would the plateau of a fitted current.
  const bool fitted_only = !is_pion && constants.f.value;
  const int first = fitted_only ? std::max(1, constants.t_min - 2) : 1;
  const int last = analysis.dims[3] - first;
  std::vector<std::string> points(constants.masses.size());
  bool positive = true;
  for (const CorrelatorAverage& one : analysis.correlators) {
    if (one.name != name || one.sector != sector) continue;
    const auto is_its_fit = [&one](const FittedCurve& curve) {
      return curve.name == one.name && curve.mass == one.mass;
    };
    if (fitted_only && std::ranges::none_of(constants.curves, is_its_fit)) continue;
    const std::size_t m = place_of(constants, one.mass);
    for (int t = first; t <= last; ++t) {
      const Estimate x = as_shown(analysis, one.values[t]);
      points.at(m) += point_row(t + mass_shift(m, points.size()), x);
      positive = positive && x.value > 0 && !(x.error >= x.value);
    }
  }
  Figure panel(sector_title(sector, fields) + whole_axis('x', first, last) +
               fmt::format("set xlabel 't / a'\nset ylabel '{}'\n{}set logscale y\n",
                           is_pion ? "a³ C(t), pion" : "a³ C(t), left-handed current",
                           is_pion && positive ? "" : "un"));
  for (std::size_t m = 0; m < points.size(); ++m)
    panel.add(points[m], bar_style(m), mass_label(constants.masses[m]));
  std::set<bool> labelled;
  for (const FittedCurve& curve : constants.curves) {
    if (curve.name != name || curve.sector != sector) continue;
    const std::size_t m = place_of(constants, curve.mass);
    std::string rows;
    for (int n = 0; n < std::ssize(curve.values); ++n)
      rows += fmt::format("{} {}\n", constants.t_min + n + mass_shift(m, points.size()), curve.values[n]);
    if (curve.values.size() == 1)
      rows = fmt::format("{0} {2}\n{1} {2}\n", constants.t_min - 0.3, constants.t_min + 0.3, curve.values[0]);
    add_fit_line(rows, m, is_pion ? constants.masses.at(m).pion : constants.f, labelled, panel);
  }
  return panel;
}

}  // namespace

std::vector<Figure> distribution_panels(const Analysis& analysis) {
  constexpr int least_fields = 10;
  constexpr int levels = 3;
  if (!analysis.sigma) return {};
  const double sigma = drawn_sigma(analysis);
  Sea sea = analysis.constants.sea_m_sigma_v;
  for (double& mu : sea) mu *= sigma / analysis.sigma->value;
  std::vector<Figure> panels;
  int sectors = 0;
  for (const EigenvalueAverage& level : analysis.eigenvalues) {
    if (level.k > levels || level.fields < least_fields || !std::isfinite(level.predicted_zeta)) continue;
    if (level.k == 1 && ++sectors > 3) break;
    panels.push_back(distribution_panel(level, sigma * static_cast<double>(volume(analysis.dims)), sea,
                                        theory_label(analysis.constants)));
  }
  return panels;
}

std::vector<Figure> correlator_panels(const Analysis& analysis, const std::string& name) {
  std::vector<Figure> panels;
  for (const auto& [sector, fields] : drawn_sectors(analysis, name, name == "pion"))
    panels.push_back(correlator_panel(analysis, name, sector, fields));
  return panels;
}

std::vector<Figure> effective_mass_panels(const Analysis& analysis) {
  const Constants& constants = analysis.constants;
  const int middle = analysis.dims[3] / 2;
  std::vector<Figure> panels;
  for (const auto& [sector, fields] : drawn_sectors(analysis, "pion", true)) {
    Figure& panel =
        panels.emplace_back(sector_title(sector, fields) + whole_axis('x', 1, middle) +
                            "set xlabel 't / a'\nset ylabel 'a M, effective'\nset yrange [0:*]\n");
    for (const EffectiveMass& one : constants.effective_masses) {
      if (one.sector != sector) continue;
      const std::size_t m = place_of(constants, one.mass);
      std::string rows;
      for (int t = 1; t < middle; ++t)
        rows += point_row(t + 0.5 + mass_shift(m, constants.masses.size()), one.values[t]);
      panel.add(rows, bar_style(m), mass_label(constants.masses.at(m)));
    }
    std::set<bool> labelled;
    for (std::size_t m = 0; fields == analysis.fields && m < constants.masses.size(); ++m) {
      const Fit& fit = constants.masses[m].pion;
      if (!fit.value) continue;
      add_fit_line(fmt::format("{0} {2}\n{1} {2}\n", constants.t_min, middle, fit.value->value), m, fit,
                   labelled, panel);
    }
  }
  return panels;
}

}  // namespace epsqcd::ensemble
