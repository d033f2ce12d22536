#include "cli/output/reproduce_report.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <map>

#include <fmt/format.h>

#include "cli/output/table.hpp"
#include "ensemble/report/html.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"

namespace epsqcd::cli {
namespace {

using papers::Finding;
using papers::Verdict;

constexpr std::string_view reproduction_style = R"(
img { max-width: 100% } figure { margin: 1rem 0 }
.findings { font-size: 14px; width: 100%; table-layout: fixed }
.findings th:is(:nth-child(1), :nth-child(4), :nth-child(5)) { width: 9% }
)";

const std::vector<std::string> finding_heading{"claim",     "the paper", "measured",
                                               "criterion", "verdict",   "remark"};

std::string verdict_word(const Finding& finding) {
  return finding.violates_bound() ? "VIOLATED" : std::string(to_string(finding.verdict()));
}

std::vector<std::string> finding_cells(const Finding& finding) {
  return {finding.id,          finding.paper,         finding.measured(),
          finding.criterion(), verdict_word(finding), finding.comment()};
}

std::string reproduction_summary(const Reproduction& reproduction) {
  std::map<Verdict, int> verdicts;
  int bounds = 0;
  int violated = 0;
  for (const papers::ClaimResult& claim : reproduction.claims) {
    for (const Finding& finding : claim.findings) {
      ++verdicts[finding.verdict()];
      bounds += finding.rigorous ? 1 : 0;
      violated += finding.violates_bound() ? 1 : 0;
    }
  }
  const auto undecided = std::ranges::count(reproduction.claims, true, &papers::ClaimResult::undecided);
  return fmt::format("{}: {} confirmed, {} corrected, {} not reached; {} of {} rigorous bounds violated{}",
                     reproduction.passed() ? "PASSED" : "NOT PASSED", verdicts[Verdict::confirmed],
                     verdicts[Verdict::corrected], verdicts[Verdict::not_reached], violated, bounds,
                     undecided > 0 ? fmt::format("; {} undecided", undecided) : "");
}

std::string markdown_row(const std::vector<std::string>& cells) {
  std::string row = "|";
  for (const std::string& cell : cells) {
    row += ' ';
    for (const char c : cell) row += c == '|' ? std::string("\\|") : std::string(1, c);
    row += " |";
  }
  return row + '\n';
}

std::string verdicts_markdown(const Reproduction& reproduction) {
  std::string text = "## Verdicts\n\n";
  for (const auto& row : reproduction.record) text += fmt::format("- {}: `{}`\n", row[0], row[1]);
  text += fmt::format("\n{}.\n\n{}|---|---|---|---|---|---|\n", reproduction_summary(reproduction),
                      markdown_row(finding_heading));
  for (const papers::ClaimResult& claim : reproduction.claims) {
    for (const Finding& finding : claim.findings) text += markdown_row(finding_cells(finding));
  }
  return text;
}

std::string image_in(const std::filesystem::path& path, std::string_view description) {
  std::ifstream file(path, std::ios::binary);
  return ensemble::html_image(std::string(std::istreambuf_iterator<char>(file), {}), description);
}

std::string claim_section(const papers::ClaimResult& claim, const std::filesystem::path& figures,
                          bool drawn) {
  std::string html =
      fmt::format("<h2>{}: {}</h2>\n<table class=\"findings\">\n{}", claim.claim.name,
                  ensemble::html_escaped(claim.claim.title), ensemble::html_row(finding_heading, "th"));
  for (const Finding& finding : claim.findings) {
    const bool bad = finding.violates_bound() || finding.verdict() == Verdict::corrected;
    html += ensemble::html_row(finding_cells(finding), "td",
                               bad                                       ? "bad"
                               : finding.verdict() == Verdict::confirmed ? ""
                                                                         : "estimate");
  }
  html += "</table>\n";
  for (const papers::Chart& chart : claim.charts) {
    const std::string image = drawn ? image_in(figures / chart.plot.image, chart.title) : "";
    html += fmt::format(
        "<figure>{0}<figcaption>{1} (<a href=\"figures/{2}.csv\">data</a>, "
        "<a href=\"figures/{2}.gp\">script</a>)</figcaption></figure>\n",
        image, ensemble::html_escaped(chart.title), chart.plot.name);
  }
  return html;
}

/// Breaks a text at spaces, into rows that have it in their last column.
void add_wrapped(Rows& rows, const std::string& label, std::string text) {
  constexpr std::size_t width = 88;
  for (bool first = true; !text.empty(); first = false) {
    const std::size_t end = text.size() <= width ? std::string::npos : text.rfind(' ', width);
    rows.push_back({"", first ? label : "", text.substr(0, end)});
    text.erase(0, end == std::string::npos ? end : end + 1);
  }
}

}  // namespace

bool Reproduction::passed() const { return std::ranges::all_of(claims, &papers::ClaimResult::passed); }

Json Reproduction::findings_json() const {
  const auto condition_json = [](const papers::Condition& one) {
    return Json()
        .set("quantity", one.quantity)
        .set("value", one.value)
        .set("least", one.least)
        .set("most", one.most)
        .set("holds", one.holds());
  };
  Json list = Json::array();
  for (const papers::ClaimResult& claim : claims) {
    for (const Finding& finding : claim.findings) {
      list.push(Json()
                    .set("id", finding.id)
                    .set("claim", claim.claim.name)
                    .set("paper", finding.paper)
                    .set("measured", finding.measured())
                    .set("criterion", finding.criterion())
                    .set("verdict", to_string(finding.verdict()))
                    .set("reason", finding.reason())
                    .set("remark", finding.remark)
                    .set("rigorous", finding.rigorous)
                    .set("conditions", Json::array(finding.conditions, condition_json)));
    }
  }
  return list;
}

std::string Reproduction::text() const {
  Rows rows{{"claim", "verdict", "the paper"}};
  for (const papers::ClaimResult& claim : claims) {
    for (const Finding& finding : claim.findings) {
      rows.push_back({finding.id, verdict_word(finding), finding.paper});
      for (const papers::Condition& one : finding.conditions)
        rows.push_back({"", "  measured", fmt::format("{}  [{}]", one.measured(), one.criterion())});
      add_wrapped(rows, "  remark", finding.comment());
    }
  }
  return fmt::format("{}\n{}\n{}\n", table_text(record), table_text(rows), reproduction_summary(*this));
}

void Reproduction::claim_outputs(const std::filesystem::path& folder, ensemble::Outputs& outputs) {
  outputs.claim_writable(folder / "report.html", ensemble::FileKind::reproduction_page);
  outputs.claim_writable(folder / "verdicts.md", ensemble::FileKind::verdicts);
  for (const std::string& name : papers::chart_names()) {
    outputs.claim(folder / "figures" / (name + ".csv"), ensemble::FileKind::figure_data);
    claim_plot(outputs, folder / "figures", name, ensemble::PlotFormat::png);
  }
}

void Reproduction::write(const std::filesystem::path& folder, Terminal& terminal) const {
  const ensemble::FileLock lock(folder / ".report.lock", ensemble::FileLock::Wait::yes);
  const std::filesystem::path figures = folder / "figures";
  ensemble::create_folder(figures);
  std::vector<ensemble::Plot> plots;
  for (const papers::ClaimResult& claim : claims) {
    for (const papers::Chart& chart : claim.charts) {
      ensemble::write_text_file(figures / (chart.plot.name + ".csv"), chart.csv);
      plots.push_back(chart.plot);
    }
  }
  bool drawn = true;
  try {
    ensemble::draw_plots(plots, figures);
  } catch (const InputError& error) {
    terminal.warn(fmt::format("the report has no images: {}", error.what()));
    drawn = false;
  }
  std::string body = ensemble::html_summary(reproduction_summary(*this), passed(), record);
  for (const papers::ClaimResult& claim : claims) body += claim_section(claim, figures, drawn);
  ensemble::write_text_file(folder / "report.html",
                            ensemble::html_page(ensemble::reproduction_title, reproduction_style, body));
  ensemble::write_text_file(folder / "verdicts.md", verdicts_markdown(*this));
}

}  // namespace epsqcd::cli
