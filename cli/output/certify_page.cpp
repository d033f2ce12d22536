#include "cli/output/certify_page.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cli/output/table.hpp"
#include "ensemble/report/html.hpp"
#include "ensemble/store/outputs.hpp"

namespace epsqcd::cli {
namespace {

constexpr std::string_view certificate_style = R"(
.checks { font-size: 13px; overflow-x: auto }
.checks td:nth-child(-n+7) { white-space: nowrap }
.checks td:last-child { min-width: 10rem }
svg { width: 100%; max-width: 60rem; font-size: 12px }
svg .grid { stroke: #e6e9ed } svg .margin { stroke: currentColor; stroke-width: 2; opacity: .45 }
svg .bound { stroke: #1b1f24; stroke-width: 2 } svg circle { fill: currentColor }
)";

std::string_view colour_class(const Check& check) {
  if (check.violated()) return "bad";
  return check.estimate ? "estimate" : "good";
}

/// A line for each check on a logarithmic axis, with a dot at the measured error and a bar at the bound.
std::string error_plot(const std::vector<Check>& checks) {
  constexpr int left = 160;
  constexpr int width = 740;
  constexpr int top = 26;
  constexpr int line = 16;
  int lowest = -18;
  int highest = 3;
  for (const Check& check : checks) {
    if (!(check.bound > 0 && std::isfinite(check.bound))) continue;
    lowest = std::min(lowest, static_cast<int>(std::log10(check.bound)) / 3 * 3 - 6);
    highest = std::max(highest, static_cast<int>(std::log10(check.bound)) / 3 * 3 + 3);
  }
  const auto x = [&](double value) {
    const double decade = std::isnan(value) ? highest : std::log10(std::max(value, 0.0));
    return left + width * (std::clamp<double>(decade, lowest, highest) - lowest) / (highest - lowest);
  };
  const int bottom = top + line * static_cast<int>(checks.size());
  std::string svg = fmt::format(
      "<svg viewBox=\"0 0 {} {}\" role=\"img\" aria-label=\"Measured error against bound for each check\">\n",
      left + width + 30, bottom + top);
  for (int decade = lowest; decade <= highest; decade += 3 * (1 + (highest - lowest) / 45)) {
    const double at = x(std::pow(10.0, decade));
    svg += fmt::format("<line class=\"grid\" x1=\"{0:.1f}\" x2=\"{0:.1f}\" y1=\"{1}\" y2=\"{2}\"/>", at, top,
                       bottom);
    for (const int y : {top - 8, bottom + 16})
      svg += fmt::format("<text x=\"{:.1f}\" y=\"{}\" text-anchor=\"middle\">1e{}</text>\n", at, y, decade);
  }
  int y = top + line / 2;
  for (const Check& check : checks) {
    svg += fmt::format(
        "<g class=\"{0}\"><title>{1}: {2:.3g} against {3:.3g}</title>"
        "<text x=\"{4}\" y=\"{5}\" dy=\"4\" text-anchor=\"end\">{6}</text>"
        "<line class=\"margin\" x1=\"{7:.1f}\" x2=\"{8:.1f}\" y1=\"{5}\" y2=\"{5}\"/>"
        "<circle cx=\"{7:.1f}\" cy=\"{5}\" r=\"4\"/>"
        "<line class=\"bound\" x1=\"{8:.1f}\" x2=\"{8:.1f}\" y1=\"{9}\" y2=\"{10}\"/></g>\n",
        colour_class(check), ensemble::html_escaped(check.statement), check.measured, check.bound, left - 12,
        y, ensemble::html_escaped(check.id), x(check.measured), x(check.bound), y - 6, y + 6);
    y += line;
  }
  return svg + "</svg>\n";
}

std::string omission_section(std::string_view title, const std::vector<Omission>& omissions) {
  if (omissions.empty()) return "";
  std::string html = fmt::format("<h2>{}</h2>\n<table>\n", title);
  html += ensemble::html_row({"part", "times", "first at", "why"}, "th");
  for (const Omission& omission : omissions)
    html += ensemble::html_row(
        {omission.part, std::to_string(omission.count), omission.where, omission.reason}, "td");
  return html + "</table>\n";
}

}  // namespace

Rows check_rows(const Certificate& certificate, bool detailed) {
  Rows rows{{"check", "trials", "measured", "bound", "ratio", "outcome", "what is checked"}};
  if (detailed) {
    rows[0].insert(rows[0].begin() + 3, "its error");
    rows[0].insert(rows[0].end(), {"truth", "worst trial"});
  }
  for (const Check& check : certificate.checks) {
    auto& row = rows.emplace_back(
        std::vector{check.id, std::to_string(check.trials), fmt::format("{:.2e}", check.measured),
                    fmt::format("{:.2e}", check.bound), fmt::format("{:.3g}", check.ratio()),
                    outcome_text(check), check.statement});
    if (!detailed) continue;
    row.insert(row.begin() + 3, fmt::format("{:.0e}", check.truth_error));
    row.insert(row.end(), {check.truth, check.where});
  }
  return rows;
}

std::string certificate_page(const Certificate& certificate, const Rows& record, const std::string& verdict) {
  std::string html = ensemble::html_summary(verdict, certificate.passed(), record);
  html += omission_section("Undecided", certificate.undecided);
  html +=
      "<h2>Measured error against bound</h2>\n<p>The worst trial of each check: a dot marks the measured "
      "error, and a "
      "bar its bound. <span class=\"good\">Green</span> holds, <span class=\"bad\">red</span> is violated, "
      "and "
      "<span class=\"estimate\">amber</span> is an estimate. A dot at the left edge is zero, or below the "
      "axis.</p>\n";
  html += error_plot(certificate.checks);
  html += "<h2>Checks</h2>\n<div class=\"checks\"><table>\n";
  const Rows rows = check_rows(certificate, true);
  html += ensemble::html_row(rows[0], "th");
  for (std::size_t i = 0; i < certificate.checks.size(); ++i)
    html += ensemble::html_row(rows[i + 1], "td",
                               certificate.checks[i].holds() ? "" : colour_class(certificate.checks[i]));
  html += "</table></div>\n";
  html += omission_section("Left out", certificate.left_out);
  return ensemble::html_page(ensemble::certificate_title, certificate_style, html);
}

}  // namespace epsqcd::cli
