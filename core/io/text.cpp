#include "core/io/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// The number that fills the text. `format` is a base or a std::chars_format.
template <class Number, class Format>
std::optional<Number> whole_number(std::string_view text, Format format) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, format);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || c == '\0' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view without_byte_order_mark(std::string_view text) {
  constexpr std::string_view mark = "\xef\xbb\xbf";
  return text.starts_with(mark) ? text.substr(mark.size()) : text;
}

std::string upper_case(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return upper;
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c >= ' ' && c <= '~') {
      result += c;
    } else if (c >= '\t' && c <= '\r') {
      result += ' ';
    } else {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
  }
  return result;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  return fmt::format("\"{}{}\"", printable(text.substr(0, longest)), text.size() > longest ? "..." : "");
}

std::string_view take_until(std::string_view& text, std::string_view separators) {
  const std::string_view taken = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return trimmed(taken);
}

std::string_view take_word(std::string_view& text) {
  const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  const auto first = std::find_if_not(text.begin(), text.end(), blank);
  const auto end = std::find_if(first, text.end(), blank);
  text = {end, text.end()};
  return {first, end};
}

std::vector<HeaderEntry> parse_entries(std::string_view text) {
  std::vector<HeaderEntry> entries;
  while (!text.empty()) {
    std::string_view line = take_until(text, "\r\n");
    if (line.find('=') == std::string_view::npos) continue;
    const std::string_view key = take_until(line, "=");
    entries.push_back({printable(key), printable(trimmed(line))});
  }
  return entries;
}

std::string format_entries(const std::vector<HeaderEntry>& entries) {
  std::string text;
  for (const auto& [key, value] : entries) text += fmt::format("{} = {}\n", key, value);
  return text;
}

std::optional<std::string> find_entry(const std::vector<HeaderEntry>& entries, std::string_view key) {
  const std::string wanted = upper_case(key);
  std::optional<std::string> found;
  for (const HeaderEntry& entry : entries) {
    if (entry.value.empty() || upper_case(entry.key) != wanted) continue;
    if (found && *found != entry.value) {
      throw InputError(fmt::format("the header gives {} twice, as {} and as {}", key, excerpt(*found),
                                   excerpt(entry.value)));
    }
    found = entry.value;
  }
  return found;
}

std::optional<std::string_view> xml_value(std::string_view xml, std::string_view tag) {
  const std::string opening = fmt::format("<{}>", tag);
  const std::size_t at = xml.find(opening);
  if (at == std::string_view::npos) return std::nullopt;
  xml.remove_prefix(at + opening.size());
  return take_until(xml, "<");
}

int parse_integer(std::string_view text, std::string_view name) {
  if (const auto number = whole_number<int>(text, 10)) return *number;
  throw InputError(fmt::format("{} must be an integer below 2^31, not {}", name, excerpt(text)));
}

std::optional<std::uint32_t> parse_hexadecimal(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("0X")) text.remove_prefix(2);
  return whole_number<std::uint32_t>(text, 16);
}

PrintedNumber parse_printed(std::string_view text) {
  std::string number = upper_case(text);
  std::replace(number.begin(), number.end(), 'D', 'E');
  const auto value = whole_number<double>(number, std::chars_format::general);
  std::string_view rest = number;
  std::string_view decimals = take_until(rest, "E");
  const auto exponent = rest.empty() ? 0 : whole_number<int>(rest, 10);
  if (!value || !std::isfinite(*value) || !exponent) return {std::numeric_limits<double>::quiet_NaN(), 0};
  static_cast<void>(take_until(decimals, "."));
  return {*value, 0.5 * std::pow(10.0, *exponent - static_cast<double>(decimals.size()))};
}

std::string dims_text(const Dims& dims) {
  return fmt::format("{}x{}x{}x{}", dims[0], dims[1], dims[2], dims[3]);
}

}  // namespace epsqcd::io
