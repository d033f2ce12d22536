// Sigma from the low eigenvalues.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ensemble/fits/fits.hpp"

namespace epsqcd::ensemble {

Sea scaled_sea(const Physics& physics, double sigma_v) {
  Sea sea;
  for (int n = 0; n < physics.flavours; ++n)
    sea.push_back(sigma_v * physics.sea_mass[physics.sea_mass.size() == 1 ? 0 : n]);
  return sea;
}

double sigma_v_from_lowest(const Means& means, const Physics& physics) {
  // A larger Sigma makes the sea heavier, which lowers zeta, and by a smaller factor. So this converges.
  constexpr int most_steps = 100;
  double sigma_v = 0;
  for (int step = 0; step < most_steps; ++step) {
    double fields = 0;
    double sum = 0;
    for (const auto& [sector, series] : means.eigenvalues) {
      if (sector > max_predicted_sector) break;
      fields += series.fields;
      sum += series.fields * series.values[0].value /
             approx_mean_scaled_eigenvalues(sector, 1, scaled_sea(physics, sigma_v))[0];
    }
    if (!(sum > 0)) return unknown;
    const double before = std::exchange(sigma_v, fields / sum);
    if (physics.flavours == 0 || std::abs(sigma_v - before) < 1e-8 * sigma_v) break;
  }
  return sigma_v;
}

FitOutcome fit_sigma(const Means& means, const Physics& physics) {
  if (means.eigenvalues.empty()) return without_fit("no eigenvalues were measured");
  int count = physics.fit_eigenvalues;
  for (const auto& [sector, series] : means.eigenvalues)
    count = std::min(count, static_cast<int>(series.values.size()));
  SectorBlocks data(means.streams, physics);
  for (const auto& [sector, series] : means.eigenvalues)
    data.offer(sector, {series.values.begin(), series.values.begin() + count}, series.fields);
  if (data.blocks().empty()) return data.accounted(without_fit("no sector has enough independent fields"));

  // The parameter is 1 / (Sigma V), in which the quenched theory is linear.
  std::map<Sea, std::vector<double>> known;
  const FitModel model = [&](const std::vector<double>& parameters) {
    const auto [entry, is_new] = known.try_emplace(scaled_sea(physics, 1 / std::abs(parameters[0])));
    auto& [sea, zetas] = *entry;
    for (std::size_t n = 0; is_new && n < data.sectors().size(); ++n) {
      for (const double zeta : approx_mean_scaled_eigenvalues(data.sectors()[n], count, sea))
        zetas.push_back(zeta);
    }
    std::vector<double> eigenvalues = zetas;
    for (double& eigenvalue : eigenvalues) eigenvalue *= parameters[0];
    return eigenvalues;
  };
  const auto solution = correlated_fit(data.blocks(), model, {1 / sigma_v_from_lowest(means, physics)});
  if (!solution) return data.accounted(without_fit("the fit to the eigenvalues finds no minimum"));
  FitOutcome outcome =
      judged_fit(means.streams, *solution, power(means.sites() * solution->parameters[0], -1),
                 physics.flavours == 0 ? "quenched random matrix theory"
                                       : fmt::format("random matrix theory with Nf = {}", physics.flavours),
                 "the eigenvalues");
  outcome.fit.notes.push_back(count == 1 ? "from the lowest eigenvalue"
                                         : fmt::format("from the {} lowest eigenvalues", count));
  return data.accounted(std::move(outcome));
}

}  // namespace epsqcd::ensemble
