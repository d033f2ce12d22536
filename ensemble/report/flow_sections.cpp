#include <fmt/format.h>

#include <cmath>

#include "ensemble/report/sections.hpp"

namespace epsqcd::ensemble {

std::vector<Section> flow_sections(const Analysis& analysis) {
  if (!analysis.flow) return {};
  const FlowAnalysis& flow = *analysis.flow;
  const auto text = [&analysis](const std::optional<Estimate>& x) {
    return x ? estimate_text(as_shown(analysis, *x)) : "not reached";
  };
  std::vector<Section> sections{
      {fmt::format("The Wilson flow, and its clover charge Q at the time {}", flow.time.back()),
       {{"t0 / a^2", text(flow.t0)},
        {"w0 / a", text(flow.w0)},
        {"last t^2 <E>", text(flow.t_squared_e.back())},
        {"<Q^2>", text(flow.mean_squared_charge)},
        {"<(Q - index)^2>", text(flow.mean_squared_difference)},
        {"Q rounds to the index", fmt::format("on {} of {} fields", flow.agreeing, analysis.fields)}}}};
  if (flow.agreeing == analysis.fields) return sections;
  constexpr std::size_t most_listed = 20;
  Section& others = sections.emplace_back(Section{"Where it does not", {{"field", "index", "Q"}}, true});
  for (std::size_t n = 0; n < flow.charges.size() && others.rows.size() <= most_listed; ++n) {
    const auto& [name, index] = analysis.history[n];
    if (std::round(flow.charges[n]) != index)
      others.rows.push_back({name, std::to_string(index), fmt::format("{:.2f}", flow.charges[n])});
  }
  if (analysis.fields - flow.agreeing > most_listed)
    others.title += fmt::format(": the first {}", most_listed);
  return sections;
}

}  // namespace epsqcd::ensemble
