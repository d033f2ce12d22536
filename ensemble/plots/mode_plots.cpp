#include "ensemble/plots/mode_plots.hpp"

#include <algorithm>

#include "ensemble/plots/style.hpp"
#include "ensemble/theory/random_matrix.hpp"

namespace epsqcd::ensemble {
namespace {

// The density is the sum of the distributions of the single eigenvalues. The curve ends where the last one
// that is included begins to matter.
std::string predicted_density_rows(const Analysis& analysis, int sector, double reach) {
  constexpr double step = 0.2;
  if (!analysis.sigma || sector > max_predicted_sector) return "";
  const double sigma = drawn_sigma(analysis);
  const double sigma_v = sigma * static_cast<double>(volume(analysis.dims));
  Sea sea = analysis.constants.sea_m_sigma_v;
  for (double& mu : sea) mu *= sigma / analysis.sigma->value;
  // The levels are about pi apart.
  const int levels = static_cast<int>(std::min<double>(reach * sigma_v / 3 + 3, max_predicted_eigenvalues));
  const auto survival = approx_survival(sector, levels, sea, step);
  std::string rows;
  for (std::size_t n = 1;
       n < survival.size() && (n - 1) * step < reach * sigma_v && survival[n].back() > 0.99; ++n) {
    double density = 0;
    for (int k = 0; k < levels; ++k) density += (survival[n - 1][k] - survival[n][k]) / step;
    rows += fmt::format("{:.5g} {:.5g}\n", (n - 0.5) * step / sigma_v, sigma * density);
  }
  return rows;
}

}  // namespace

std::vector<Figure> spectral_density_panels(const Analysis& analysis) {
  constexpr std::size_t most_panels = 4;
  if (analysis.spectral_density.empty()) return {};
  std::map<std::optional<int>, std::string> bars;
  for (const SpectralBin& bin : analysis.spectral_density) {
    const Estimate y = as_shown(analysis, bin.density);
    bars[bin.sector] += fmt::format("{} {} {} {}\n", (bin.from + bin.to) / 2, y.value,
                                    std::isfinite(y.error) ? y.error : 0, bin.to - bin.from);
  }
  if (bars.size() == 2) bars.erase(std::nullopt);
  const double reach = analysis.spectral_density.back().to;
  std::vector<Figure> panels;
  for (const auto& [sector, rows] : bars) {
    if (panels.size() == most_panels) break;
    Figure& panel = panels.emplace_back(fmt::format(
        "set title '{}'\nset xlabel 'a |λ|'\nset ylabel 'a³ ρ(λ)'\nset xrange [0:{}]\nset yrange [0:*]\n"
        "set style fill solid 1 border lc rgb '#606060'\n",
        sector ? fmt::format("|ν| = {}", *sector) : "all sectors", reach));
    panel.add(rows, "with boxerrorbars fc rgb '#c6dbef'", "measured");
    if (sector) {
      panel.add(predicted_density_rows(analysis, *sector, reach), "with lines lc rgb '#000000' lw 2",
                theory_label(analysis.constants));
    }
  }
  return panels;
}

Figure participation_figure(const Analysis& analysis) {
  Figure figure(
      "set xlabel 'a |λ|'\nset ylabel 'participation V Σ (ψ†ψ)²'\nset xrange [0:*]\nset yrange [0.95:*]\n"
      "set offsets 0, graph 0.02, graph 0.05, 0\n");
  std::string rows;
  for (const auto& [modulus, participation] : analysis.participations)
    rows += fmt::format("{:.6g} {:.6g}\n", modulus, participation);
  figure.add(rows, "with points lc rgb '#6baed6' pt 6 ps 0.6", "each mode");
  rows.clear();
  for (const SpectralBin& bin : analysis.spectral_density) {
    if (!bin.sector && bin.participation)
      rows += point_row((bin.from + bin.to) / 2, as_shown(analysis, *bin.participation));
  }
  figure.add(rows, bar_style(0), "mean in a bin");
  return figure;
}

}  // namespace epsqcd::ensemble
