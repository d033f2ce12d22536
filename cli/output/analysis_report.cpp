#include "cli/output/analysis_report.hpp"

#include <fmt/format.h>

#include "cli/output/results.hpp"
#include "ensemble/report/sections.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Analysis;
using ensemble::Average;
using ensemble::CorrelatorAverage;
using ensemble::EigenvalueAverage;

std::string sections_text(const std::vector<ensemble::Section>& sections) {
  std::string text;
  for (const ensemble::Section& one : sections)
    text += (text.empty() ? "" : "\n") + one.title + (one.title.empty() ? "" : "\n") + table_text(one.rows);
  return text;
}

Json estimate_json(const ensemble::Estimate& x) {
  return Json()
      .set("value", x.value)
      .set("error", x.error)
      .set("gamma_error", x.gamma_error)
      .set("tau_int", x.tau_int)
      .set("tau_int_error", x.tau_int_error);
}
Json optional_json(const std::optional<ensemble::Estimate>& x) { return x ? estimate_json(*x) : Json(); }
Json sector_json(std::optional<int> sector) { return sector ? Json(*sector) : Json(); }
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

Json spectral_bin_json(const ensemble::SpectralBin& bin) {
  return Json()
      .set("sector", sector_json(bin.sector))
      .set("from", bin.from)
      .set("to", bin.to)
      .set("modes", bin.modes)
      .set("density", estimate_json(bin.density))
      .set("participation", optional_json(bin.participation));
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
      .set("sector", sector_json(one.sector))
      .set("fields", one.fields)
      .set("values", std::move(values));
}

Json fit_json(const ensemble::Fit& fit) {
  return Json()
      .set("verdict", to_string(fit.verdict))
      .set("statement", fit.statement)
      .set("notes", Json::array(fit.notes))
      .set("value", optional_json(fit.value))
      .set("in_mev", optional_json(fit.in_mev))
      .set("chi_squared", fit.chi_squared)
      .set("degrees_of_freedom", fit.degrees_of_freedom)
      .set("probability", fit.probability)
      .set("fields", fit.fields);
}

Json constants_json(const ensemble::Constants& constants) {
  const auto quark = [](const ensemble::QuarkMass& one) {
    return Json().set("mass", one.mass).set("m_sigma_v", one.m_sigma_v).set("pion", fit_json(one.pion));
  };
  const auto curve = [](const ensemble::FittedCurve& one) {
    return Json()
        .set("name", one.name)
        .set("mass", one.mass)
        .set("sector", sector_json(one.sector))
        .set("values", Json::array(one.values));
  };
  const auto effective = [](const ensemble::EffectiveMass& one) {
    return Json()
        .set("mass", one.mass)
        .set("sector", sector_json(one.sector))
        .set("values", Json::array(one.values, estimate_json));
  };
  return Json()
      .set("theory", constants.theory)
      .set("sea_m_sigma_v", Json::array(constants.sea_m_sigma_v))
      .set("scale", constants.scale)
      .set("spacing", constants.spacing)
      .set("volume", constants.volume)
      .set("susceptibility_in_mev", optional_json(constants.susceptibility_in_mev))
      .set("t_min", constants.t_min)
      .set("sigma", fit_json(constants.sigma))
      .set("z", fit_json(constants.z))
      .set("f", fit_json(constants.f))
      .set("f_is_bare", constants.f_is_bare)
      .set("masses", Json::array(constants.masses, quark))
      .set("curves", Json::array(constants.curves, curve))
      .set("effective_masses", Json::array(constants.effective_masses, effective));
}

Json mean_flow_json(const ensemble::FlowAnalysis& flow) {
  return Json()
      .set("time", Json::array(flow.time))
      .set("t_squared_e", Json::array(flow.t_squared_e, estimate_json))
      .set("t0", optional_json(flow.t0))
      .set("w0", optional_json(flow.w0))
      .set("charges", Json::array(flow.charges))
      .set("agreeing", flow.agreeing)
      .set("mean_squared_charge", estimate_json(flow.mean_squared_charge))
      .set("mean_squared_difference", estimate_json(flow.mean_squared_difference));
}

}  // namespace

std::string analysis_text(const Analysis& analysis) {
  std::string text;
  for (const std::string& sentence : rejections(analysis.constants)) text += sentence + "\n";
  return fmt::format("{}{}{}\n{}", text, text.empty() ? "" : "\n",
                     sections_text(summary_sections(
                         analysis, assurance_text(analysis.assurance, analysis.failure_probability))),
                     sections_text(average_sections(analysis, {"left_current", "pion"})));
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
  const auto stream = [](const auto& one) { return Json().set("name", one.first).set("fields", one.second); };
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
      .set("sigma", optional_json(analysis.sigma))
      .set("eigenvalues", Json::array(analysis.eigenvalues, mean_eigenvalue_json))
      .set("spectral_density", Json::array(analysis.spectral_density, spectral_bin_json))
      .set("average", analysis.average)
      .set("correlators", Json::array(analysis.correlators, correlator))
      .set("streams", Json::array(analysis.streams, stream))
      .set("short_chain", analysis.short_chain)
      .set("constants", constants_json(analysis.constants));
  if (analysis.flow) json.set("flow", mean_flow_json(*analysis.flow));
}

}  // namespace epsqcd::cli
