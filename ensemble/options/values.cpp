#include "ensemble/options/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/io/text.hpp"
#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"

namespace epsqcd::ensemble {
namespace {

template <class Number>
bool read_number(std::string_view text, Number& target) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  // A paper has the minus sign of Unicode, and Fortran writes 1d-8.
  constexpr std::string_view minus_sign = "\u2212";
  std::string plain(text);
  for (std::size_t at = 0; (at = plain.find(minus_sign, at)) != std::string::npos;)
    plain.replace(at, minus_sign.size(), 1, '-');
  std::ranges::replace_if(plain, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), target);
  return error == std::errc() && end == plain.data() + plain.size();
}

template <class Number>
void append_numbers(std::string_view text, std::string_view separators, std::vector<Number>& target) {
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    const std::string_view item = text.substr(start, end - start);
    require_input(io::trimmed(item).find_first_of("; ") == std::string_view::npos,
                  "'{}' is no list of numbers. Put commas between them, and write fractions with a point",
                  text);
    parse_value(item, target.emplace_back());
    start = end + 1;
  }
}

}  // namespace

void parse_value(std::string_view text, std::string& target) {
  require_input(text.find('\0') == std::string_view::npos, "the value holds a null character");
  require_input(!text.empty(), "the value is empty");
  target = text;
}

void parse_value(std::string_view text, std::filesystem::path& target) {
  std::string name;
  parse_value(text, name);
  target = name;
}

void parse_value(std::string_view text, double& target) {
  require_input(read_number(text, target) && std::isfinite(target), "'{}' is not a finite number{}", text,
                text.find(',') != std::string_view::npos ? ". Write a point for a decimal comma" : "");
  if (target == 0) target = 0;  // -0 would count as another parameter
}

void parse_value(std::string_view text, int& target) {
  require_input(read_number(text, target), "'{}' is not a whole number below 2^31", text);
}

void parse_value(std::string_view text, std::uint64_t& target) {
  require_input(read_number(text, target) && target >> 63 == 0,
                "'{}' is not a whole number from 0 to 2^63 - 1", text);
}

void parse_value(std::string_view text, Dims& target) {
  std::vector<int> numbers;
  append_numbers(text, "xX,", numbers);
  require_input(numbers.size() == 4, "'{}' is not four numbers, for x, y, z and t", text);
  std::copy(numbers.begin(), numbers.end(), target.begin());
}

void parse_value(std::string_view text, std::array<int, 2>& target) {
  std::vector<int> numbers;
  append_numbers(text, "xX,", numbers);
  require_input(numbers.size() == 2, "'{}' is not two numbers, for z and t", text);
  target = {numbers[0], numbers[1]};
}

void parse_value(std::string_view text, std::array<double, 4>& target) {
  std::vector<double> numbers;
  parse_value(text, numbers);
  require_input(numbers.size() == 4, "'{}' is not four numbers, for x, y, z and t", text);
  std::copy(numbers.begin(), numbers.end(), target.begin());
}

void parse_value(std::string_view text, std::vector<double>& target) {
  // Nobody writes a number of a list with a leading zero, as in "0,01".
  for (std::size_t at = text.find(",0"); at != std::string_view::npos; at = text.find(",0", at + 1)) {
    require_input(
        at + 2 == text.size() || text[at + 2] < '0' || text[at + 2] > '9',
        "'{}' seems to have a decimal comma. Write a point, since commas separate the numbers of a list",
        text);
  }
  append_numbers(text, ",", target);
}
void parse_value(std::string_view text, std::vector<int>& target) { append_numbers(text, ",", target); }
void parse_value(std::string_view text, std::vector<std::string>& target) {
  parse_value(text, target.emplace_back());
}

double parse_size(std::string_view text) {
  if (is_same_word(text, "none")) return std::numeric_limits<double>::infinity();
  std::string_view size = text;
  if (size.ends_with('B') || size.ends_with('b')) size.remove_suffix(1);
  const std::size_t power =
      size.empty() ? std::string_view::npos : std::string_view("kKmMgGtT").find(size.back());
  double number = 0;
  require_input(power != std::string_view::npos && read_number(size.substr(0, size.size() - 1), number) &&
                    number > 0 && std::isfinite(number),
                "'{}' is neither a size, such as 800M or 1.5G, nor none", text);
  return number * std::pow(1000, 1 + (power >> 1));
}

std::string typed_text(const Attribute& value) {
  return std::visit(
      []<class T>(const T& x) {
        if constexpr (std::is_same_v<T, std::string>) {
          return x;
        } else if constexpr (std::is_arithmetic_v<T>) {
          std::string text = fmt::format("{}", x);
          const std::size_t padding = text.find("e-0");
          return padding == std::string::npos ? text : text.erase(padding + 2, 1);
        } else {
          return fmt::format("{}", fmt::join(x, ","));
        }
      },
      value);
}

}  // namespace epsqcd::ensemble
