#include "ensemble/statistics/flow_analysis.hpp"

#include <cmath>
#include <functional>

#include "core/gauge/flow.hpp"
#include "core/require.hpp"
#include "ensemble/statistics/jackknife.hpp"
#include "ensemble/theory/scale.hpp"

namespace epsqcd::ensemble {
namespace {

class FlowMeans {
 public:
  FlowMeans(const Sample& sample, int bin_size, const Streams& streams)
      : sample_(sample), jackknife_(static_cast<int>(sample.fields.size()), bin_size), streams_(streams) {}

  struct Mean {
    Resampled resampled;
    Observable observable;
  };

  [[nodiscard]] Mean mean(const std::function<double(const FieldResult&)>& pick) const {
    std::vector<std::optional<double>> items(sample_.fields.size());
    for (std::size_t n = 0; n < items.size(); ++n) items[n] = pick(sample_.fields[n]);
    return {jackknife_.mean(items), chain_mean(items)};
  }

  [[nodiscard]] Estimate errors(const Mean& mean) const {
    Estimate both = streams_.estimate(mean.observable);
    both.error = estimate(mean.resampled).error;
    return both;
  }

  /// A scale as a function of the mean densities. The Gamma-method takes its derivative along each field.
  [[nodiscard]] std::optional<Estimate> scale(decltype(flow_t0)& function,
                                              const std::vector<Mean>& densities) const {
    constexpr double step = 1e-5;
    const auto at = [&](const auto& pick) {
      std::vector<double> density(densities.size());
      std::ranges::transform(densities, density.begin(), pick);
      return function(sample_.fields[0].flow.time, density).value_or(unknown);
    };
    Mean result = densities[0];
    const double value = result.observable.value = at([](const Mean& one) { return one.observable.value; });
    if (std::isnan(value)) return std::nullopt;
    for (std::size_t n = 0; n < result.resampled.size(); ++n)
      result.resampled[n] = at([n](const Mean& one) { return one.resampled[n]; });
    for (std::size_t n = 0; n < sample_.fields.size(); ++n) {
      const auto moved = [n](const Mean& one) {
        return one.observable.value + step * one.observable.fluctuations[n];
      };
      result.observable.fluctuations[n] = (at(moved) - value) / step;
    }
    return errors(result);
  }

 private:
  const Sample& sample_;
  Jackknife jackknife_;
  const Streams& streams_;
};

}  // namespace

std::optional<FlowAnalysis> analyse_flow(const Sample& sample, int bin_size, const Streams& streams) {
  FlowAnalysis flow;
  flow.time = sample.fields[0].flow.time;
  for (const NamedResult& field : sample.fields) {
    const FlowHistory& own = field.flow;
    require_input(own.time == flow.time && own.action_density.size() == flow.time.size() &&
                      own.charge.size() == flow.time.size(),
                  "{} and {} have different histories of the flow", sample.fields[0].name, field.name);
    if (flow.time.empty()) continue;
    flow.charges.push_back(own.charge.back());
    if (std::round(own.charge.back()) == field.index.value_or(0)) ++flow.agreeing;
  }
  if (flow.time.empty()) return std::nullopt;

  const FlowMeans means(sample, bin_size, streams);
  std::vector<FlowMeans::Mean> densities;
  for (std::size_t i = 0; i < flow.time.size(); ++i) {
    densities.push_back(means.mean([i](const FieldResult& r) { return r.flow.action_density[i]; }));
    const double factor = flow.time[i] * flow.time[i];
    flow.t_squared_e.push_back(
        means.errors({factor * densities[i].resampled, factor * densities[i].observable}));
  }
  flow.t0 = means.scale(flow_t0, densities);
  flow.w0 = means.scale(flow_w0, densities);
  flow.mean_squared_charge =
      means.errors(means.mean([](const FieldResult& r) { return std::pow(r.flow.charge.back(), 2); }));
  flow.mean_squared_difference = means.errors(means.mean(
      [](const FieldResult& r) { return std::pow(r.flow.charge.back() - r.index.value_or(0), 2); }));
  return flow;
}

FlowScale scale_by_flow(const std::optional<FlowAnalysis>& flow, const Physics& physics) {
  FlowScale scale{physics};
  if (physics.spacing || physics.r0 || physics.beta) return scale;
  double in_spacings = unknown;
  if (flow && physics.w0 && flow->w0) in_spacings = flow->w0->value;
  if (flow && !physics.w0 && flow->t0) in_spacings = std::sqrt(flow->t0->value);
  if (physics.w0 || physics.sqrt_t0) {
    require_input(in_spacings > 0,
                  "{} needs results that were measured with a --flow-history that reaches {}",
                  physics.w0 ? "--w0" : "--sqrt-t0", physics.w0 ? "w0 squared" : "t0");
  } else if (physics.flavours > 0 || std::isnan(in_spacings)) {
    return scale;
  }
  const double in_fm = physics.w0.value_or(physics.sqrt_t0.value_or(quenched_sqrt_t0_in_fm));
  scale.physics.spacing = in_fm / in_spacings;
  scale.origin = fmt::format(", from {0} = {1} fm and {0} / a = {2:.4g}", physics.w0 ? "w0" : "sqrt(t0)",
                             in_fm, in_spacings);
  return scale;
}

}  // namespace epsqcd::ensemble
