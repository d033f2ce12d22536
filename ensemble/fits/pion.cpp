// The mass of the pion, for quarks outside the epsilon-regime.
#include <fmt/format.h>

#include <boost/math/tools/roots.hpp>

#include <cmath>

#include "ensemble/fits/fits.hpp"

namespace epsqcd::ensemble {
namespace {

// log(2 cosh x), which does not overflow.
double log_cosh(double x) { return std::abs(x) + std::log1p(std::exp(-2 * std::abs(x))); }

}  // namespace

Observable effective_mass(const Series& correlator, int t) {
  const Observable ratio = folded(correlator, t) / folded(correlator, t + 1);
  if (!(ratio.value > 1 && std::isfinite(ratio.value))) return ratio.mapped(unknown, unknown);
  const double far = correlator.values.size() / 2.0 - t;
  const double fall = std::log(ratio.value);
  // The logarithm of the ratio of the two cosh lies between M - log 2 and M.
  const auto [lower, upper] =
      boost::math::tools::bisect([&](double m) { return log_cosh(m * far) - log_cosh(m * (far - 1)) - fall; },
                                 0.0, fall + 1, boost::math::tools::eps_tolerance<double>(50));
  const double m = (lower + upper) / 2;
  const double slope = far * std::tanh(m * far) - (far - 1) * std::tanh(m * (far - 1));
  return ratio.mapped(m, 1 / (ratio.value * slope));
}

FitOutcome fit_pion(const Means& means, const Physics& physics, double mass) {
  const Series* pion = means.correlator("pion", mass, {});
  if (pion == nullptr) return without_fit("the pion was not measured on all fields");
  const int times = means.dims[3];
  const int t_min = first_fitted_time(means.dims, physics);
  std::vector<Observable> points;
  for (int t = t_min; 2 * t <= times; ++t) points.push_back(folded(*pion, t));
  if (points.size() < 2) return without_fit("it takes two times from --t-min to T / 2");
  const std::optional<FitBlock> block = fit_block(means.streams, points, pion->fields);
  if (!block) return without_fit(block_obstacle(static_cast<int>(points.size()), pion->fields));
  const double first_guess = effective_mass(*pion, t_min).value;
  if (std::isnan(first_guess)) return without_fit("the correlator does not fall");

  // The parameters are the mass, and the correlator at t_min.
  const auto curve = [&](const std::vector<double>& parameters, int last) {
    std::vector<double> values;
    for (int t = t_min; t <= last; ++t) {
      values.push_back(parameters[1] * std::exp(log_cosh(parameters[0] * (times / 2.0 - t)) -
                                                log_cosh(parameters[0] * (times / 2.0 - t_min))));
    }
    return values;
  };
  const auto solution = correlated_fit(
      {*block}, [&](const std::vector<double>& parameters) { return curve(parameters, times / 2); },
      {first_guess, points[0].value});
  if (!solution) return without_fit("the fit to the pion correlator finds no minimum");
  const Observable& found = solution->parameters[0];
  FitOutcome outcome = judged_fit(means.streams, *solution, std::copysign(1.0, found.value) * found,
                                  "one state", "the pion correlator");
  outcome.fit.fields = pion->fields;
  outcome.fit.notes.push_back(
      fmt::format("from {}, on all {} fields", window_text(means.dims, t_min), pion->fields));
  outcome.curves.push_back(
      {"pion", mass, {}, curve({found.value, solution->parameters[1].value}, times - t_min)});
  return outcome;
}

}  // namespace epsqcd::ensemble
