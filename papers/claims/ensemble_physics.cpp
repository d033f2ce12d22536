// What the techniques are for: topology, the low spectrum and the left-handed current on a quenched ensemble.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <epsqcd/analysis.hpp>
#include "ensemble/store/csv.hpp"
#include "papers/claims.hpp"

namespace epsqcd::papers {
namespace {

using ensemble::Analysis;
using ensemble::Estimate;

/// Of the jackknife; each holds neighbouring fields of the chain.
constexpr int ensemble_bins = 20;
/// Fewer fields, in all or in a sector, give no verdict.
constexpr int least_ensemble_fields = 100;
constexpr int least_sector_fields = 10;
/// In standard errors.
constexpr double largest_pull = 3;

double pull(double difference, double error) { return std::abs(difference) / error; }

void measure_index(Finding& finding, const Analysis& analysis) {
  std::string histogram;
  for (const auto& [index, fields] : analysis.histogram)
    histogram += fmt::format("{}{} at {}", histogram.empty() ? "" : ", ", fields, index);
  const Estimate& mean = analysis.mean_index;
  finding.conditions = {at_most("|⟨ν⟩| / error", pull(mean.value, mean.error), largest_pull)};
  finding.remark = fmt::format("⟨ν⟩ = {:.2f} ± {:.2f} and ⟨ν²⟩ = {:.2f} ± {:.2f}. Fields for each index: {}.",
                               mean.value, mean.error, analysis.mean_squared_index.value,
                               analysis.mean_squared_index.error, histogram);
  if (!analysis.left_out.empty()) finding.remark += fmt::format(" Left out: {}.", analysis.left_out.size());
  finding.excuse = "The chain has not sampled the sectors evenly.";
}

void measure_susceptibility(Finding& finding, const Analysis& analysis, double beta) {
  const double scale = std::pow(sommer_scale / lattice_spacing(beta), 4);
  const double value = scale * analysis.susceptibility.value;
  const double error = scale * analysis.susceptibility.error;
  const double allowed = 2 * std::hypot(error, 0.003);
  finding.conditions = {{"r₀⁴χ", value, 0.059 - allowed, 0.059 + allowed},
                        at_most("its error", error, 0.059 / 4)};
  finding.remark = fmt::format("The range is two standard errors. At a = {:.3f} fm, with no continuum limit.",
                               lattice_spacing(beta));
  finding.excuse = "One lattice spacing and one volume cannot contradict a continuum value.";
}

void measure_ratios(Finding& finding, const Analysis& analysis) {
  double worst = std::nan("");
  for (const ensemble::EigenvalueAverage& one : analysis.eigenvalues) {
    if (one.k == 1 || one.fields < least_sector_fields) continue;
    worst = std::fmax(worst, pull(one.ratio.value - one.predicted_ratio, one.ratio.error));
    if (one.k > 2) continue;
    finding.remark += fmt::format("{}At |ν| = {}, ⟨λ₂⟩/⟨λ₁⟩ = {:.2f} ± {:.2f} against {:.2f}.",
                                  finding.remark.empty() ? "" : " ", one.sector, one.ratio.value,
                                  one.ratio.error, one.predicted_ratio);
  }
  finding.conditions = {at_most("largest deviation / error", worst, largest_pull)};
  finding.excuse = "One lattice spacing and one volume cannot contradict a limit.";
}

/// Errors are added as if they were independent.
void measure_current(Finding& finding, const Analysis& analysis) {
  const auto current =
      std::ranges::find(analysis.correlators, "left_current", &ensemble::CorrelatorAverage::name);
  if (current == analysis.correlators.end()) return;
  const int times = analysis.dims[3];
  const Estimate middle = current->values[times / 2];
  const Estimate early = current->values[std::max(times / 4, 1)];
  finding.conditions = {at_most("|C(T/4) − C(T/2)| / error",
                                pull(early.value - middle.value, std::hypot(early.error, middle.error)),
                                largest_pull)};
  finding.remark = fmt::format(
      "T C(t) is {:.3g} ± {:.1g} at T/4 and {:.3g} ± {:.1g} at T/2, bare and at m = {}.", times * early.value,
      times * early.error, times * middle.value, times * middle.error, current->mass);
  finding.excuse = "That holds at leading order, and once the heavier states have died out.";
}

}  // namespace

Evidence ensemble_physics_claim(Laboratory& lab) {
  Evidence evidence{{{"ensemble-index", "The distribution of the index is symmetric", {}},
                     {"ensemble-susceptibility", "r₀⁴χ = 0.059(3) in the continuum (hep-th/0407052)", {}},
                     {"ensemble-ratios",
                      "The ratios of the low eigenvalues are those of random matrix theory (section 2.3)",
                      {}},
                     {"ensemble-current",
                      "The correlator of the left-handed current is constant, ∝ F²/T (section 2.1)",
                      {}}}};
  std::vector<Finding>& findings = evidence.findings;
  const std::optional<QuenchedEnsemble>& given = lab.setup().ensemble;
  if (!given) {
    for (Finding& finding : findings) finding.obstacle = "It needs --full.";
    return evidence;
  }
  const int fields = static_cast<int>(given->sample.fields.size());
  const Analysis analysis = ensemble::analyse(given->sample, std::max(fields / ensemble_bins, 1));
  measure_index(findings[0], analysis);
  measure_susceptibility(findings[1], analysis, given->beta);
  measure_ratios(findings[2], analysis);
  measure_current(findings[3], analysis);
  findings[2].obstacle = findings[3].obstacle =
      volume_obstacle(given->beta, static_cast<double>(volume(analysis.dims)));
  if (fields < least_ensemble_fields) {
    for (Finding& finding : findings)
      finding.obstacle = fmt::format("It takes {} fields, and there are {}.", least_ensemble_fields, fields);
  }

  const std::string title = fmt::format("Quenched, β = {}", given->beta);
  for (ensemble::Plot& plot : ensemble::analysis_plots(analysis, title, ensemble::PlotFormat::png)) {
    const std::string caption = fmt::format("{}: {}", title, plot.name);
    evidence.charts.push_back({std::move(plot), caption, ensemble::analysis_csv(analysis)});
  }
  return evidence;
}

}  // namespace epsqcd::papers
