#include <fmt/format.h>

#include <cmath>

#include "ensemble/report/sections.hpp"

namespace epsqcd::ensemble {
namespace {

// A space stands where a minus sign is missing, so that digits line up.
std::string average_cell(const Analysis& analysis, const Estimate& x) {
  const std::string text = estimate_text(as_shown(analysis, x));
  return text.starts_with('-') ? text : " " + text;
}

std::string prediction_text(double x) { return std::isfinite(x) ? fmt::format("{:.4f}", x) : "-"; }

void add_topology(const Analysis& analysis, std::vector<Section>& sections) {
  Section histogram{"", {{"index"}, {"fields"}}, true};
  for (const auto& [index, fields] : analysis.histogram) {
    histogram.rows[0].push_back(fmt::format("{:3}", index));
    histogram.rows[1].push_back(fmt::format("{:3}", fields));
  }
  const auto row = [&](const char* name, const Estimate& x) -> std::vector<std::string> {
    return {name, average_cell(analysis, x), estimate_text({x.tau_int, x.tau_int_error})};
  };
  Section moments{"",
                  {{"", " mean", "tau_int"},
                   row("<nu>", analysis.mean_index),
                   row("<nu^2>", analysis.mean_squared_index),
                   row("<nu^2> / V", analysis.susceptibility)},
                  true};
  if (const std::optional<Estimate>& root = analysis.constants.susceptibility_in_mev)
    moments.rows.push_back(row("its fourth root in MeV", *root));
  sections.push_back(std::move(histogram));
  sections.push_back(std::move(moments));
}

void add_mean_eigenvalues(const Analysis& analysis, std::vector<Section>& sections) {
  Section table{"Eigenvalues, beside random matrix theory (RMT)",
                {{"|nu|", "k", "fields", " <lambda_k>", "tau_int", " over <lambda_1>", "RMT", "RMT <zeta_k>",
                  " Sigma"}},
                true};
  for (const EigenvalueAverage& one : analysis.eigenvalues) {
    table.rows.push_back({std::to_string(one.sector), std::to_string(one.k), std::to_string(one.fields),
                          average_cell(analysis, one.mean),
                          std::isfinite(one.mean.tau_int) ? fmt::format("{:.2f}", one.mean.tau_int) : "-",
                          one.k == 1 ? "" : average_cell(analysis, one.ratio),
                          one.k == 1 ? "" : prediction_text(one.predicted_ratio),
                          prediction_text(one.predicted_zeta), average_cell(analysis, one.sigma)});
  }
  sections.push_back(std::move(table));
  if (!analysis.sigma) return;
  sections.push_back(
      {"",
       {{"Sigma", estimate_text(as_shown(analysis, *analysis.sigma)) +
                      ", bare, from the lowest eigenvalue in all sectors"},
        {"", analysis.constants.sigma.verdict == Verdict::rejected
                 ? "It is not the condensate, since the theory does not describe the eigenvalues."
                 : "It is the condensate only if the ratios agree with the theory."}}});
}

void add_spectral_bins(const Analysis& analysis, std::vector<Section>& sections) {
  const bool with_modes = !analysis.participations.empty();
  Section table{"Spectral density, all sectors", {{"|lambda| from", "to", "modes", " density"}}, true};
  if (with_modes) table.rows[0].emplace_back(" participation");
  for (const SpectralBin& bin : analysis.spectral_density) {
    if (bin.sector) continue;
    table.rows.push_back({fmt::format("{:.4g}", bin.from), fmt::format("{:.4g}", bin.to),
                          std::to_string(bin.modes), average_cell(analysis, bin.density)});
    if (with_modes)
      table.rows.back().push_back(bin.participation ? average_cell(analysis, *bin.participation) : " -");
  }
  sections.push_back(std::move(table));
}

// A table with a row for each time, and a column for each sector.
template <class Values>
void add_column(const Analysis& analysis, std::optional<int> sector, const Values& values, Section& table) {
  if (table.rows.empty()) {
    table.rows = {{"t"}};
    for (std::size_t t = 0; t < values.size(); ++t) table.rows.push_back({std::to_string(t)});
  }
  table.rows[0].push_back(sector ? fmt::format(" |nu| = {}", *sector) : " all sectors");
  for (std::size_t t = 0; t < values.size(); ++t)
    table.rows[t + 1].push_back(average_cell(analysis, values[t]));
}

}  // namespace

std::vector<Section> average_sections(const Analysis& analysis, const std::vector<std::string>& correlators) {
  std::vector<Section> sections;
  add_topology(analysis, sections);
  for (Section& one : flow_sections(analysis)) sections.push_back(std::move(one));
  if (!analysis.eigenvalues.empty()) add_mean_eigenvalues(analysis, sections);
  if (!analysis.spectral_density.empty()) add_spectral_bins(analysis, sections);
  for (const std::string& name : correlators) {
    for (const QuarkMass& quark : analysis.constants.masses) {
      Section& table = sections.emplace_back(Section{fmt::format("{}, mass {}", name, quark.mass), {}, true});
      for (const CorrelatorAverage& one : analysis.correlators) {
        if (one.name == name && one.mass == quark.mass) add_column(analysis, one.sector, one.values, table);
      }
    }
  }
  for (const QuarkMass& quark : analysis.constants.masses) {
    Section& table = sections.emplace_back(
        Section{fmt::format("Effective mass of the pion from t to t + 1, mass {}", quark.mass), {}, true});
    for (const EffectiveMass& one : analysis.constants.effective_masses) {
      if (one.mass == quark.mass) add_column(analysis, one.sector, one.values, table);
    }
  }
  std::erase_if(sections, [](const Section& section) { return section.rows.empty(); });
  return sections;
}

}  // namespace epsqcd::ensemble
