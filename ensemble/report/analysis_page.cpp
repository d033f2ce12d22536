#include "ensemble/report/analysis_page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ensemble/plots/analysis_plots.hpp"
#include "ensemble/report/html.hpp"
#include "ensemble/report/sections.hpp"
#include "ensemble/store/attributes.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view analysis_style = R"(
img { max-width: 100% } figure { margin: 1.5rem 0 } h3 { margin-bottom: .3rem }
.scroll { overflow-x: auto; margin-bottom: 1rem } .columns td:last-child { overflow-wrap: normal }
)";

std::string sections_html(const std::vector<Section>& sections) {
  std::string html;
  for (const auto& [title, rows, has_heading] : sections) {
    if (!title.empty()) html += fmt::format("<h3>{}</h3>\n", html_escaped(title));
    html += fmt::format("<div class=\"scroll{}\"><table>\n", has_heading ? " columns" : "");
    for (std::size_t n = 0; n < rows.size(); ++n)
      html += html_row(rows[n], has_heading && n == 0 ? "th" : "td");
    html += "</table></div>\n";
  }
  return html;
}

std::string assurance_in_words(const Analysis& analysis) {
  std::string word(to_string(analysis.assurance));
  if (analysis.assurance != Assurance::probable) return word;
  // Rounding to two digits takes away less than the factor adds.
  return fmt::format("{} (failure probability <= {:.2g})", word,
                     std::min(1.06 * analysis.failure_probability, 1.0));
}

}  // namespace

std::string analysis_page(const Analysis& analysis, std::string_view title) {
  std::string body = title.empty() ? "" : fmt::format("<p>{}</p>\n", html_escaped(title));
  for (const std::string& sentence : rejections(analysis.constants))
    body += fmt::format("<p class=\"verdict bad\">{}</p>\n", html_escaped(sentence));
  for (const std::string& warning : analysis.warnings)
    body += fmt::format("<p class=\"estimate\">Warning: {}.</p>\n", html_escaped(warning));
  body += sections_html(summary_sections(analysis, assurance_in_words(analysis))) + "<h2>Figures</h2>\n";
  for (const Plot& plot : analysis_plots(analysis, title, PlotFormat::png))
    body += fmt::format("<figure>{}</figure>\n", html_image(drawn_image(plot), plot.name));

  std::vector<std::string> names;
  for (const CorrelatorAverage& one : analysis.correlators) {
    if (!one.two_times && std::ranges::count(names, one.name) == 0) names.push_back(one.name);
  }
  Section parameters;
  for (const auto& [name, value] : to_texts(analysis.parameters)) parameters.rows.push_back({name, value});
  body += fmt::format("<h2>Averages</h2>\n{}<h2>Parameters of the measurement</h2>\n{}",
                      sections_html(average_sections(analysis, names)), sections_html({parameters}));
  return html_page(analysis_title, analysis_style, body);
}

}  // namespace epsqcd::ensemble
