#include "ensemble/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view page_style = R"(
body { font: 15px/1.4 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 82rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem .9rem .2rem 0; border-bottom: 1px solid #dde1e6 }
td:last-child { overflow-wrap: anywhere }
.verdict { font-size: 1.15rem; font-weight: 600 }
.good { color: #0b6b3a } .bad { color: #c01825 } .estimate { color: #9a5b00 }
)";

}  // namespace

std::string html_escaped(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    const bool markup = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    result += markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::string html_row(const std::vector<std::string>& cells, std::string_view tag, std::string_view style) {
  std::string html = style.empty() ? "<tr>" : fmt::format("<tr class=\"{}\">", style);
  for (const std::string& cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, html_escaped(cell));
  return html + "</tr>\n";
}

std::string html_summary(std::string_view verdict, bool passed,
                         const std::vector<std::vector<std::string>>& record) {
  std::string html = fmt::format("<p class=\"verdict {}\">{}</p>\n<table>\n", passed ? "good" : "bad",
                                 html_escaped(verdict));
  for (const auto& row : record) html += html_row(row, "td");
  return html + "</table>\n";
}

std::string html_image(std::string_view png, std::string_view description) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < png.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, png.size() - i);
    unsigned group = 0;
    for (std::size_t k = 0; k < count; ++k) group |= static_cast<unsigned char>(png[i + k]) << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k) text += k <= count ? digits[group >> (18 - 6 * k) & 63] : '=';
  }
  return fmt::format("<img alt=\"{}\" src=\"data:image/png;base64,{}\">", html_escaped(description), text);
}

std::string html_page(std::string_view title, std::string_view style, std::string_view body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'; img-src data:\">\n"
      "<title>{0}</title>\n<style>{1}{2}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{3}</body>\n</html>\n",
      html_escaped(title), page_style, style, body);
}

}  // namespace epsqcd::ensemble
