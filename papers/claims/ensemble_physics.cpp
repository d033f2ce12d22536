// What the techniques are for: topology, the low spectrum and the left-handed current on a quenched ensemble.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <epsqcd/analysis.hpp>
#include "ensemble/store/csv.hpp"
#include "ensemble/text.hpp"
#include "ensemble/theory/scale.hpp"
#include "papers/claims.hpp"
#include "papers/constants.hpp"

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
  const double scale = std::pow(ensemble::r0_in_fm / lattice_spacing(beta), 4);
  const double value = scale * analysis.susceptibility.value;
  const double error = scale * analysis.susceptibility.error;
  const double allowed = 2 * std::hypot(error, 0.003);
  finding.conditions = {{"r₀⁴χ", value, 0.059 - allowed, 0.059 + allowed},
                        at_most("its error", error, 0.059 / 4)};
  finding.remark = "The range is two standard errors, and there is no continuum limit.";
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
}

// The paper's statement is the leading order. The next one adds a parabola that grows with |nu| and the mass.
void measure_current(Finding& finding, const Analysis& analysis) {
  constexpr int highest_sector = 2;
  const int times = analysis.dims[3];
  const int first = analysis.constants.t_min;
  double lowest_top = std::nan("");
  double highest_bottom = lowest_top;
  std::vector<double> relative_errors;
  for (const ensemble::CorrelatorAverage& one : analysis.correlators) {
    if (one.name != "left_current" || one.sector.value_or(highest_sector + 1) > highest_sector ||
        one.fields < least_sector_fields)
      continue;
    for (int t = first; t <= times - first; ++t) {
      const Estimate& point = one.values[t];
      lowest_top = std::fmin(lowest_top, times * (point.value + 2 * point.error));
      highest_bottom = std::fmax(highest_bottom, times * (point.value - 2 * point.error));
      relative_errors.push_back(point.error / std::abs(point.value));
    }
  }
  finding.conditions = {{"largest / least", highest_bottom / lowest_top, 0, about_factor}};
  finding.remark = fmt::format(
      "Over all masses, |ν| ≤ {} and t = {} to {}. Each point is moved by two standard errors towards the "
      "others, so a ratio below 1 means that one constant meets them all.",
      highest_sector, first, times - first);
  // Two points that are this factor apart lie this far from their mean.
  constexpr double largest_error = (about_factor - 1) / (about_factor + 1);
  const auto sharp = std::ranges::count_if(relative_errors, [](double x) { return x <= largest_error; });
  if (2 * sharp <= std::ssize(relative_errors))
    finding.obstacle = fmt::format("Most points have an error above {:.0f}%.", 100 * largest_error);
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
  const bool own = lab.setup().ensemble.has_value();
  const QuenchedEnsemble& chosen = chosen_ensemble(lab.setup());
  const int fields = static_cast<int>(chosen.sample.fields.size());
  const ensemble::Fit z = fitted_z(chosen);
  const Analysis analysis =
      ensemble::analyse(chosen.sample, std::max(fields / ensemble_bins, 1), physics_with(chosen.beta, z));
  measure_index(findings[0], analysis);
  measure_susceptibility(findings[1], analysis, chosen.beta);
  measure_ratios(findings[2], analysis);
  measure_current(findings[3], analysis);
  findings.push_back(sigma_finding(analysis));
  findings.push_back(f_finding(analysis, z));
  if (analysis.average != "none")
    findings.push_back(averaging_finding(chosen.sample, analysis.constants.t_min));
  const std::string origin =
      fmt::format("{} {} fields of {}, at a = {:.3f} fm.", own ? "From" : "From the stored numbers of",
                  fields, ensemble::dims_text(analysis.dims), lattice_spacing(chosen.beta));
  const std::string small = volume_obstacle(chosen.beta, static_cast<double>(volume(analysis.dims)));
  for (std::size_t n = 0; n < findings.size(); ++n) {
    Finding& finding = findings[n];
    finding.remark += (finding.remark.empty() ? "" : " ") + origin;
    if (n >= 2 && !small.empty()) finding.obstacle = small;
    if (fields < least_ensemble_fields)
      finding.obstacle = fmt::format("It takes {} fields, and there are {}.", least_ensemble_fields, fields);
  }

  const std::string title = fmt::format("Quenched, β = {}", chosen.beta);
  for (ensemble::Plot& plot : ensemble::analysis_plots(analysis, title, ensemble::PlotFormat::png)) {
    const std::string caption = fmt::format("{}: {}", title, plot.name);
    evidence.charts.push_back({std::move(plot), caption, ensemble::analysis_csv(analysis)});
  }
  return evidence;
}

}  // namespace epsqcd::papers
