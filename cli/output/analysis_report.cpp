#include "cli/output/analysis_report.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/output/results.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Analysis;
using ensemble::Average;
using ensemble::CorrelatorAverage;
using ensemble::EigenvalueAverage;

std::string prediction_text(double x) { return std::isfinite(x) ? fmt::format("{:.4f}", x) : "-"; }

std::string topology_text(const Analysis& analysis) {
  Rows histogram{{"index"}, {"fields"}};
  for (const auto& [index, fields] : analysis.histogram) {
    histogram[0].push_back(fmt::format("{:3}", index));
    histogram[1].push_back(fmt::format("{:3}", fields));
  }
  return table_text(histogram) + "\n" +
         table_text({{"<nu>", sign_aligned(estimate_text(analysis.mean_index))},
                     {"<nu^2>", sign_aligned(estimate_text(analysis.mean_squared_index))},
                     {"<nu^2> / V", sign_aligned(estimate_text(analysis.susceptibility))}});
}

std::string mean_eigenvalue_text(const Analysis& analysis) {
  Rows rows{{"|nu|", "k", "fields", "<lambda_k>", "over <lambda_1>", "RMT", "RMT <zeta_k>", "Sigma"}};
  for (const EigenvalueAverage& one : analysis.eigenvalues) {
    rows.push_back({std::to_string(one.sector), std::to_string(one.k), std::to_string(one.fields),
                    estimate_text(one.mean), one.k == 1 ? "" : estimate_text(one.ratio),
                    one.k == 1 ? "" : prediction_text(one.predicted_ratio),
                    prediction_text(one.predicted_zeta), estimate_text(one.sigma)});
  }
  if (!analysis.sigma) return table_text(rows);
  return table_text(rows) +
         fmt::format(
             "\nSigma  {}, bare, from the lowest eigenvalue in all sectors\n"
             "It is the condensate only if the ratios agree with random matrix theory (RMT).\n",
             estimate_text(*analysis.sigma));
}

std::string mean_correlator_text(const Analysis& analysis, const std::string& name) {
  Rows rows{{"t"}};
  for (int t = 0; t < analysis.dims[3]; ++t) rows.push_back({std::to_string(t)});
  for (const CorrelatorAverage& one : analysis.correlators) {
    if (one.name != name || one.sector) continue;
    rows[0].push_back(fmt::format(" mass {}", one.mass));
    for (int t = 0; t < analysis.dims[3]; ++t)
      rows[t + 1].push_back(sign_aligned(estimate_text(one.values[t])));
  }
  return rows[0].size() == 1 ? "" : fmt::format("\n{}, all sectors\n{}", name, table_text(rows));
}

Json estimate_json(const ensemble::Estimate& x) { return Json().set("value", x.value).set("error", x.error); }
Json average_json(const Average& x) { return estimate_json(x).set("bound", x.bound); }

Json mean_eigenvalue_json(const EigenvalueAverage& one) {
  return Json()
      .set("sector", one.sector)
      .set("k", one.k)
      .set("fields", one.fields)
      .set("mean", average_json(one.mean))
      .set("ratio", estimate_json(one.ratio))
      .set("predicted_zeta", one.predicted_zeta)
      .set("predicted_ratio", one.predicted_ratio)
      .set("sigma", estimate_json(one.sigma));
}

Json mean_correlator_json(const CorrelatorAverage& one, std::size_t times) {
  const std::span<const Average> all = one.values;
  Json values = one.two_times ? Json::array() : Json::array(all, average_json);
  for (std::size_t t = 0; one.two_times && t < times; ++t) {
    values.push(Json::array(all.subspan(t * times, times), average_json));
  }
  return Json()
      .set("name", one.name)
      .set("mass", one.mass)
      .set("sector", one.sector ? Json(*one.sector) : Json())
      .set("fields", one.fields)
      .set("values", std::move(values));
}

}  // namespace

std::string estimate_text(const ensemble::Estimate& estimate) {
  const auto [value, error] = estimate;
  if (!std::isfinite(value)) return "-";
  if (!std::isfinite(error)) return fmt::format("{:.6g}(?)", value);
  if (!(error > 1e-14 * std::abs(value)) || error < 1e-300) return fmt::format("{:.6g}(0)", value);
  const int place = static_cast<int>(std::floor(std::log10(error / 0.995))) - 1;
  const int leading = static_cast<int>(std::floor(std::log10(std::max(std::abs(value), error))));
  const int exponent = leading < -4 || place > 0 ? std::max(leading, place + 1) : 0;
  const std::string text = fmt::format("{:.{}f}({:.0f})", value / std::pow(10.0, exponent), exponent - place,
                                       error / std::pow(10.0, place));
  return exponent == 0 ? text : fmt::format("{}e{:+03}", text, exponent);
}

std::string analysis_text(const Analysis& analysis) {
  std::string text = table_text(
      {{"fields", fmt::format("{} of {}; {} left out", analysis.fields, dims_text(analysis.dims),
                              analysis.left_out.size())},
       {"errors", fmt::format("statistical estimates, by the jackknife over {} bins", analysis.bins)},
       {"assurance", assurance_text(analysis.assurance, analysis.failure_probability)}});
  if (!analysis.left_out.empty()) {
    Rows rows;
    for (const auto& one : analysis.left_out) rows.push_back({one.name, one.cause, one.reason});
    text += fmt::format("\nLeft out, which may bias the averages:\n{}", table_text(rows));
  }
  text += fmt::format("\n{}", topology_text(analysis));
  if (!analysis.eigenvalues.empty()) text += fmt::format("\n{}", mean_eigenvalue_text(analysis));
  return text + mean_correlator_text(analysis, "left_current") + mean_correlator_text(analysis, "pion");
}

void add_analysis(Json& json, const Analysis& analysis) {
  const auto left_out = [](const ensemble::LeftOut& one) {
    return Json().set("name", one.name).set("cause", one.cause).set("reason", one.reason);
  };
  const auto history = [](const auto& one) { return Json().set("name", one.first).set("index", one.second); };
  const auto histogram = [](const auto& one) {
    return Json().set("index", one.first).set("fields", one.second);
  };
  const auto correlator = [&](const CorrelatorAverage& one) {
    return mean_correlator_json(one, analysis.dims[3]);
  };
  json.set("parameters", analysis.parameters)
      .set("dims", Json::array(analysis.dims))
      .set("fields", analysis.fields)
      .set("bins", analysis.bins)
      .set("assurance", to_string(analysis.assurance))
      .set("failure_probability", analysis.failure_probability)
      .set("left_out", Json::array(analysis.left_out, left_out))
      .set("history", Json::array(analysis.history, history))
      .set("histogram", Json::array(analysis.histogram, histogram))
      .set("mean_index", estimate_json(analysis.mean_index))
      .set("mean_squared_index", estimate_json(analysis.mean_squared_index))
      .set("susceptibility", estimate_json(analysis.susceptibility))
      .set("sigma", analysis.sigma ? estimate_json(*analysis.sigma) : Json())
      .set("eigenvalues", Json::array(analysis.eigenvalues, mean_eigenvalue_json))
      .set("correlators", Json::array(analysis.correlators, correlator));
}

}  // namespace epsqcd::cli
