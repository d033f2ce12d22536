#include "papers/constants.hpp"

#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "papers/stored/series.hpp"

namespace epsqcd::papers {
namespace {

using ensemble::Fit;

Finding fit_finding(std::string id, std::string statement, const Fit& fit) {
  return {.id = std::move(id),
          .paper = std::move(statement),
          .conditions = {at_least("probability of χ²", fit.probability, 0.01)},
          .remark = fit.value ? fmt::format("χ² = {:.1f} for {} degrees of freedom, on {} fields.",
                                            fit.chi_squared, fit.degrees_of_freedom, fit.fields)
                              : fmt::format("There is no fit: {}.", fit.statement),
          .excuse = "The fit is rejected here, and one lattice cannot contradict a limit."};
}

// The squared distances from the mean of each sector, summed.
double scatter_within(const std::map<int, std::vector<double>>& sectors) {
  double squares = 0;
  for (const auto& [sector, values] : sectors) {
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
    for (const double value : values) squares += (value - mean) * (value - mean);
  }
  return squares;
}

}  // namespace

const QuenchedEnsemble& chosen_ensemble(const Setup& setup) {
  if (setup.ensemble) return *setup.ensemble;
  const auto sample = [](const Series& series) { return series.sample(series.stored()); };
  static const QuenchedEnsemble stored{series_beta, sample(series_called("light")),
                                       sample(series_called("heavy"))};
  return stored;
}

Fit fitted_z(const QuenchedEnsemble& quenched) {
  return quenched.heavy.fields.empty() ? Fit() : ensemble::analyse(quenched.heavy, 1).constants.z;
}

ensemble::Physics physics_with(double beta, const Fit& z) {
  ensemble::Physics physics{.beta = beta};
  if (z.value && z.verdict != ensemble::Verdict::rejected) physics.z = z.value->value;
  return physics;
}

Finding sigma_finding(const ensemble::Analysis& analysis) {
  const Fit& fit = analysis.constants.sigma;
  Finding finding =
      fit_finding("ensemble-sigma", "One Σ describes the low eigenvalues in all sectors (section 2.3)", fit);
  if (!fit.value || !fit.in_mev) return finding;
  finding.remark =
      fmt::format("Bare, a³Σ = {:.5f} ± {:.5f} and Σ = ({:.1f} ± {:.1f} MeV)³. {}", fit.value->value,
                  fit.value->error, fit.in_mev->value, fit.in_mev->error, finding.remark);
  return finding;
}

Finding f_finding(const ensemble::Analysis& analysis, const Fit& z) {
  const Fit& fit = analysis.constants.f;
  Finding finding =
      fit_finding("ensemble-f",
                  "To the next order, one F describes that correlator in all sectors and at all masses", fit);
  if (analysis.constants.sigma.verdict == ensemble::Verdict::rejected)
    finding.obstacle = "It rests on a Σ that was rejected.";
  if (!fit.value || !fit.in_mev) return finding;
  const bool bare = analysis.constants.f_is_bare;
  // F is proportional to Z, but for the small mean of the parabola. Most fields of F do not enter Z.
  const double relative =
      std::hypot(fit.value->error / fit.value->value, z.value && !bare ? z.value->error / z.value->value : 0);
  finding.remark = fmt::format("a{0} = {1:.4f} ± {2:.4f} and {0} = {3:.1f} ± {4:.1f} MeV. {5}",
                               bare ? "F/Z" : "F", fit.value->value, relative * fit.value->value,
                               fit.in_mev->value, relative * fit.in_mev->value, finding.remark);
  if (!z.value) return finding;
  finding.remark += fmt::format(" Z = {:.3f} ± {:.3f} has χ² = {:.1f} for {}, on {} fields, and is {}.",
                                z.value->value, z.value->error, z.chi_squared, z.degrees_of_freedom, z.fields,
                                bare ? "rejected" : "applied");
  return finding;
}

Finding averaging_finding(const ensemble::Sample& sample, int t_min) {
  Finding finding{
      .id = "ensemble-averaging",
      .paper = "Low-mode averaging lowers the variance of that correlator (hep-lat/0402002)",
      .conditions = {},
      .remark = "The ratio of the variances within the sectors, of the sum over the fitted times.",
      .excuse = "The gain depends on the number of modes, and on the mass."};
  const auto summed = [t_min](const std::vector<Bounded<double>>& correlator) {
    double sum = 0;
    for (int t = t_min; t <= std::ssize(correlator) - t_min; ++t) sum += correlator[t].value;
    return sum;
  };
  for (std::size_t m = 0; m < sample.fields.at(0).propagators.size(); ++m) {
    std::map<int, std::vector<double>> plain;
    std::map<int, std::vector<double>> averaged;
    for (const ensemble::NamedResult& result : sample.fields) {
      const Propagator<double>& one = result.propagators.at(m);
      const int sector = std::abs(result.index.value_or(0));
      plain[sector].push_back(summed(one.left_current));
      averaged[sector].push_back(one.averaged ? summed(one.averaged->left_current) : std::nan(""));
    }
    finding.conditions.push_back(at_least(fmt::format("gain at m = {}", sample.fields[0].propagators[m].mass),
                                          scatter_within(plain) / scatter_within(averaged), about_factor));
  }
  return finding;
}

}  // namespace epsqcd::papers
