#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "ensemble/fits/outcome.hpp"
#include "ensemble/report/sections.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

std::string chi_squared_text(const Fit& fit) {
  return fmt::format("{:.1f} for {} degree{} of freedom, probability {}", fit.chi_squared,
                     fit.degrees_of_freedom, fit.degrees_of_freedom == 1 ? "" : "s",
                     fit.probability < 1e-99 ? "below 1e-99" : fmt::format("{:.2g}", fit.probability));
}

std::string f_name(const Constants& constants) {
  return constants.f_is_bare && constants.f.value ? "F / Z" : "F";
}

Section fit_section(const std::string& title, const Fit& fit, const std::string& unit) {
  Section section{title, {{"verdict", to_string(fit.verdict) + ": " + fit.statement}}};
  if (fit.degrees_of_freedom > 0) section.rows.push_back({"chi^2", chi_squared_text(fit)});
  if (fit.value) {
    std::string value = estimate_text(*fit.value);
    if (fit.in_mev) value += " = " + fmt::format(fmt::runtime(unit), estimate_text(*fit.in_mev));
    section.rows.push_back({fit.verdict == Verdict::rejected ? "fit only" : "value", value});
    if (std::isfinite(fit.value->tau_int))
      section.rows.push_back({"tau_int", estimate_text({fit.value->tau_int, fit.value->tau_int_error})});
  }
  for (const std::string& note : fit.notes) section.rows.push_back({"", note});
  return section;
}

Section ensemble_section(const Analysis& analysis, const std::string& assurance) {
  const Constants& constants = analysis.constants;
  std::vector<std::string> streams;
  streams.reserve(analysis.streams.size());
  for (const auto& [name, fields] : analysis.streams) streams.push_back(fmt::format("{} ({})", name, fields));
  Section section{
      "",
      {{"fields", fmt::format("{} of {}; {} left out", analysis.fields, dims_text(analysis.dims),
                              analysis.left_out.size())},
       {"streams", fmt::format("{}", fmt::join(streams, ", "))},
       {"errors",
        analysis.bins == analysis.fields
            ? "statistical estimates, by the Gamma-method"
            : fmt::format("statistical estimates, by the jackknife over {} bins; of fits and effective "
                          "masses, by the Gamma-method",
                          analysis.bins)},
       {"assurance", assurance},
       {"theory", constants.theory},
       {"scale", constants.scale}}};
  if (!analysis.short_chain.empty())
    section.rows.insert(section.rows.begin() + 3, {"", analysis.short_chain});
  if (analysis.average != "none")
    section.rows.push_back(
        {"correlators", fmt::format("two-point functions with low-mode averaging, {}", analysis.average)});
  if (std::isfinite(constants.volume))
    section.rows.push_back({"volume", fmt::format("{:.3g} fm^4", constants.volume)});
  return section;
}

Section quark_mass_section(const Constants& constants) {
  Section section{"Quark masses, and the fit of the pion over all sectors",
                  {{"m", "m Sigma V", "verdict", "pion mass", "in MeV", "tau_int", "chi^2"}},
                  true};
  for (const auto& [mass, mu, pion] : constants.masses) {
    section.rows.push_back({fmt::format("{}", mass), std::isfinite(mu) ? fmt::format("{:.3g}", mu) : "-",
                            to_string(pion.verdict), pion.value ? estimate_text(*pion.value) : "-",
                            pion.in_mev ? estimate_text(*pion.in_mev) : "-",
                            pion.value ? fmt::format("{:.2f}", pion.value->tau_int) : "-",
                            pion.degrees_of_freedom > 0 ? chi_squared_text(pion) : pion.statement});
  }
  return section;
}

}  // namespace

std::string estimate_text(const Estimate& estimate) {
  const double value = estimate.value;
  const double error = estimate.error;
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

Estimate as_shown(const Analysis& analysis, Estimate estimate) {
  if (analysis.bins == analysis.fields) estimate.error = estimate.gamma_error;
  return estimate;
}

std::vector<std::string> rejections(const Constants& constants) {
  std::vector<std::string> sentences;
  for (const auto& [name, fit] :
       {std::pair{"Sigma", &constants.sigma}, {"Z", &constants.z}, {"F", &constants.f}}) {
    if (fit->verdict != Verdict::rejected) continue;
    const bool by_chi_squared = fit->probability < least_fit_probability;
    sentences.push_back(fmt::format("These data give no {}: {}{}.", name, fit->statement,
                                    by_chi_squared ? " (chi^2 = " + chi_squared_text(*fit) + ")" : ""));
  }
  return sentences;
}

std::vector<Section> summary_sections(const Analysis& analysis, const std::string& assurance) {
  const Constants& constants = analysis.constants;
  std::vector<Section> sections{ensemble_section(analysis, assurance)};
  if (!analysis.left_out.empty()) {
    Section& left_out = sections.emplace_back(Section{"Left out, which may bias the averages:", {}});
    for (const LeftOut& one : analysis.left_out) left_out.rows.push_back({one.name, one.cause, one.reason});
  }
  sections.push_back(fit_section("Sigma, bare", constants.sigma, "({} MeV)^3"));
  if (constants.masses.empty()) return sections;
  sections.push_back(fit_section("Z", constants.z, "{}"));
  sections.push_back(fit_section(f_name(constants), constants.f, "{} MeV"));
  sections.push_back(quark_mass_section(constants));
  return sections;
}

}  // namespace epsqcd::ensemble
