// Z from the axial Ward identity, and F from the left-handed current.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "ensemble/fits/fits.hpp"
#include "ensemble/theory/finite_volume.hpp"

namespace epsqcd::ensemble {
namespace {

// Of m / (1 + s). Heavier quarks are too far from m = 0 for a straight line.
constexpr double heaviest_for_z = 0.25;

// 2 m <P P> over the symmetric derivative of <A P>, both folded.
Observable ward_ratio(const Series& pion, const Series& axial_pion, double mass, int t) {
  const std::vector<Observable>& a = axial_pion.values;
  const std::size_t times = a.size();
  return 2 * mass * folded(pion, t) / (0.25 * (a[t + 1] - a[t - 1] + a[times - t + 1] - a[times - t - 1]));
}

// A free 1 / Z^2 would also fit a current without the curvature of the theory.
void judge_curvature(const Estimate& weight, Fit& fit) {
  constexpr double least_z = 0.5;
  constexpr double most_z = 3;
  fit.notes.push_back(
      fmt::format("the size of the curvature, which is 1 / Z^2, was a free parameter: {:.3g} +/- {:.2g}",
                  weight.value, weight.error));
  const double nearest = std::clamp(weight.value, 1 / (most_z * most_z), 1 / (least_z * least_z));
  if (fit.verdict == Verdict::rejected || !(std::abs(weight.value - nearest) > 3 * weight.error)) return;
  fit.verdict = Verdict::rejected;
  fit.statement =
      fmt::format("no Z from {} to {} gives the curvature of the left-handed current", least_z, most_z);
}

// The left-handed current at one mass, in one sector.
class CurrentTheory {
 public:
  CurrentTheory(const Means& means, const Physics& physics, const Observable& sigma, double mass, int sector)
      : dims_(means.dims),
        // Each site of a noise source adds the correlator of a point source.
        norm_((means.source == "noise" ? means.sites() / means.dims[3] : 1) *
              std::pow(1 - mass / (2 + 2 * means.s), 2)) {
    const auto at = [&](double factor) {
      const double sigma_v = factor * sigma.value * means.sites();
      return approx_mass_times_condensate(sector, mass * sigma_v, scaled_sea(physics, sigma_v));
    };
    constexpr double step = 1e-4;
    const double here = at(1);
    height_ = sigma.mapped(here, (at(1 + step) - here) / (step * sigma.value));
  }

  /// The measured correlator over the improved one of a point source.
  [[nodiscard]] double norm() const { return norm_; }
  [[nodiscard]] Observable parabola(int t) const { return current_parabola(dims_, t) * height_; }

 private:
  Dims dims_;
  double norm_;
  Observable height_;
};

// C(t) = constant + parabola(t) / Z^2. With a Z, the parabola is subtracted from the data. Without one, 1 /
// Z^2 is a second parameter, and the data are only moved as the parabola is by the fluctuations of Sigma.
class CurrentFit {
 public:
  CurrentFit(const Means& means, const Physics& physics, const Observable& sigma, std::vector<double> masses)
      : means_(means),
        masses_(std::move(masses)),
        t_min_(first_fitted_time(means.dims, physics)),
        physics_(physics) {
    for (const auto& [key, series] : means.correlators) {
      const auto& [name, mass, sector] = key;
      if (name != "left_current" || !sector || std::ranges::count(masses_, mass) == 0) continue;
      fields_[*sector] = series.fields;
      theories_.try_emplace({*sector, mass}, means, physics, sigma, mass,
                            std::min(*sector, max_predicted_sector));
    }
  }

  [[nodiscard]] FitOutcome outcome(const std::optional<Observable>& z) const {
    const auto subtract = [&z](const Observable& parabola) {
      return z ? parabola / (*z * *z) : 0 * parabola;
    };
    SectorBlocks data(means_.streams, physics_);
    for (const auto& [sector, fields] : fields_) data.offer(sector, points(sector, subtract), fields);
    if (data.blocks().empty()) return data.accounted(without_fit("no sector has enough independent fields"));
    std::vector<double> parabolas;
    for (const int sector : data.sectors()) {
      for (const double mass : masses_) {
        for (int t = t_min_; 2 * t <= means_.dims[3]; ++t)
          parabolas.push_back(theories_.at({sector, mass}).parabola(t).value);
      }
    }
    const FitModel model = [&parabolas](const std::vector<double>& parameters) {
      std::vector<double> values = parabolas;
      for (double& x : values) x = parameters[0] + (parameters.size() > 1 ? parameters[1] * x : 0);
      return values;
    };
    std::vector<double> start{std::abs(data.blocks()[0].points[0].value)};
    if (!z) start.push_back(1);
    std::optional<FitSolution> solution = correlated_fit(data.blocks(), model, start);
    if (solution && !z) {
      const double weight = solution->parameters[1].value;
      const auto move = [weight](const Observable& parabola) { return parabola.mapped(0, weight); };
      std::vector<FitBlock> blocks = data.blocks();
      for (std::size_t n = 0; n < blocks.size(); ++n) blocks[n].points = points(data.sectors()[n], move);
      solution = correlated_fit(blocks, model, start);
    }
    if (!solution) return data.accounted(without_fit("the points do not determine F"));
    return data.accounted(concluded(*solution, z, data.sectors()));
  }

 private:
  [[nodiscard]] std::vector<Observable> points(
      int sector, const std::function<Observable(const Observable&)>& to_subtract) const {
    std::vector<Observable> all;
    for (const double mass : masses_) {
      const CurrentTheory& theory = theories_.at({sector, mass});
      const Series& measured = means_.correlators.at({"left_current", mass, sector});
      for (int t = t_min_; 2 * t <= means_.dims[3]; ++t)
        all.push_back(1 / theory.norm() * folded(measured, t) - to_subtract(theory.parabola(t)));
    }
    return all;
  }

  [[nodiscard]] FitOutcome concluded(const FitSolution& solution, const std::optional<Observable>& z,
                                     const std::vector<int>& sectors) const {
    const int times = means_.dims[3];
    const Observable& constant = solution.parameters[0];
    const Observable weight = z ? power(*z, -2) : solution.parameters[1];
    const Observable bare =
        power(2 * times * (constant - current_offset(means_.dims, physics_.flavours) * weight), 0.5);
    FitOutcome outcome = judged_fit(
        means_.streams, solution, z ? *z * bare : bare,
        physics_.flavours == 0 ? "quenched chiral perturbation theory"
                               : fmt::format("chiral perturbation theory with Nf = {}", physics_.flavours),
        "the left-handed current");
    outcome.fit.notes.push_back(
        fmt::format("from {}, at m = {}", window_text(means_.dims, t_min_), fmt::join(masses_, ", ")));
    if (!z) judge_curvature(means_.streams.estimate(weight), outcome.fit);
    for (const int sector : sectors) {
      for (const double mass : masses_) {
        const CurrentTheory& theory = theories_.at({sector, mass});
        FittedCurve& curve = outcome.curves.emplace_back(FittedCurve{"left_current", mass, sector, {}});
        for (int t = t_min_; t <= times - t_min_; ++t)
          curve.values.push_back(theory.norm() * (constant.value + weight.value * theory.parabola(t).value));
      }
    }
    return outcome;
  }

  const Means& means_;
  std::vector<double> masses_;
  int t_min_;
  const Physics& physics_;
  std::map<int, int> fields_;
  std::map<std::pair<int, double>, CurrentTheory> theories_;
};

}  // namespace

FitOutcome fit_z(const Means& means, const Physics& physics, double sigma_v) {
  // The derivative at t = 1 would reach the contact term.
  const int t_min = std::max(2, first_fitted_time(means.dims, physics));
  std::vector<double> masses;
  std::vector<double> mass_of_point;
  std::vector<Observable> points;
  int fields = 0;
  for (const double mass : means.masses) {
    const Series* pion = means.correlator("pion", mass, {});
    const Series* axial_pion = means.correlator("axial_pion", mass, {});
    if (pion == nullptr || axial_pion == nullptr) continue;
    fields = pion->fields;
    if (!(mass * sigma_v > physics.epsilon_limit) || mass > heaviest_for_z * (1 + means.s)) continue;
    masses.push_back(mass);
    for (int t = t_min; 2 * t <= means.dims[3]; ++t) {
      points.push_back(ward_ratio(*pion, *axial_pion, mass, t));
      mass_of_point.push_back(mass);
    }
  }
  if (fields == 0) return without_fit("the results do not have the channel axial_pion");
  if (std::isnan(sigma_v))
    return without_fit("it takes an eigenvalue to tell which masses are outside the epsilon-regime");
  if (masses.empty()) {
    return without_fit(
        fmt::format("it takes a mass with m Sigma V above {}, so m above {:.3g}, and m up to {:.3g}",
                    physics.epsilon_limit, physics.epsilon_limit / sigma_v, heaviest_for_z * (1 + means.s)));
  }
  if (points.empty()) return without_fit("it takes at least four time slices");
  const std::optional<FitBlock> block = fit_block(means.streams, points, fields);
  if (!block) return without_fit(block_obstacle(static_cast<int>(points.size()), fields));

  const FitModel line = [&mass_of_point](const std::vector<double>& parameters) {
    std::vector<double> values = mass_of_point;
    for (double& x : values) x = parameters[0] + (parameters.size() > 1 ? parameters[1] * x : 0);
    return values;
  };
  const bool extrapolates = masses.size() > 1;
  const auto solution = correlated_fit({*block}, line, std::vector<double>(extrapolates ? 2 : 1, 1.0));
  if (!solution) return without_fit("the points do not determine Z");
  FitOutcome outcome =
      judged_fit(means.streams, *solution, solution->parameters[0],
                 extrapolates ? "a plateau that is linear in the mass" : "a plateau", "the Ward identity");
  outcome.fit.fields = fields;
  outcome.fit.notes.push_back(fmt::format("from {}, at m = {}, on all {} fields",
                                          window_text(means.dims, t_min), fmt::join(masses, ", "), fields));
  if (!extrapolates) outcome.fit.notes.emplace_back("not taken to m = 0, which needs a second mass");
  return outcome;
}

FitOutcome fit_f(const Means& means, const Physics& physics, const Observable& sigma,
                 const std::optional<Observable>& z) {
  if (means.source == "wall") return without_fit("a wall source does not give the correlator of the current");
  if (2 * first_fitted_time(means.dims, physics) > means.dims[3])
    return without_fit("no time slice is in the window");
  const double heaviest = physics.epsilon_limit / (sigma.value * means.sites());
  std::vector<double> masses;
  for (const double mass : means.masses) {
    if (mass <= heaviest && mass < 2 + 2 * means.s && means.correlator("left_current", mass, {}) != nullptr)
      masses.push_back(mass);
  }
  if (masses.empty()) {
    return without_fit(fmt::format("it takes a mass with m Sigma V up to {}, so m up to {:.3g}",
                                   physics.epsilon_limit, heaviest));
  }
  return CurrentFit(means, physics, sigma, masses).outcome(z);
}

}  // namespace epsqcd::ensemble
