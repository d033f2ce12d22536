#include "cli/output/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/numerics/interval.hpp"

namespace epsqcd::cli {
namespace {

// The number digits[0].digits[1]... times 10^exponent, exactly.
struct Decimal {
  bool negative = false;
  std::string digits;
  int exponent = 0;

  [[nodiscard]] int last_place() const { return exponent + 1 - static_cast<int>(digits.size()); }
};

enum class Rounding { nearest, away_from_zero, toward_zero };

Decimal parse_decimal(const std::string& scientific) {
  const std::size_t mark = scientific.find('e');
  Decimal result{scientific[0] == '-', scientific.substr(0, mark), std::stoi(scientific.substr(mark + 1))};
  std::erase_if(result.digits, [](char c) { return c == '-' || c == '.'; });
  return result;
}

// No double has more than 767 significant digits.
Decimal exact_decimal(double x) { return parse_decimal(fmt::format("{:.766e}", x)); }

// A multiple of 10^place.
Decimal rounded_at(Decimal x, int place, Rounding rounding) {
  const int padding = std::max(place - x.exponent, 0) + 1;  // leaves room for a carry
  x.digits.insert(0, padding, '0');
  x.exponent += padding;
  const std::size_t kept = x.exponent - place + 1;
  x.digits.resize(std::max(x.digits.size(), kept + 1), '0');
  const bool inexact = x.digits.find_first_not_of('0', kept) != std::string::npos;
  const bool grows =
      rounding == Rounding::nearest ? x.digits[kept] >= '5' : rounding == Rounding::away_from_zero && inexact;
  x.digits.resize(kept);
  if (grows) {
    const std::size_t last = x.digits.find_last_not_of('9');
    ++x.digits[last];
    x.digits.replace(last + 1, kept, kept - last - 1, '0');
  }
  const std::size_t zeros = std::min(x.digits.find_first_not_of('0'), kept - 1);
  x.digits.erase(0, zeros);
  x.exponent -= static_cast<int>(zeros);
  return x;
}

std::string decimal_text(const Decimal& x, bool scientific) {
  if (x.digits == "0") return "0";
  const char* sign = x.negative ? "-" : "";
  if (scientific || x.exponent < -4 || x.last_place() > 0) {
    return fmt::format("{}{}{}{}e{:+03}", sign, x.digits[0], x.digits.size() > 1 ? "." : "",
                       x.digits.substr(1), x.exponent);
  }
  std::string text = std::string(std::max(-x.exponent, 0), '0') + x.digits;
  if (x.last_place() < 0) text.insert(std::max(x.exponent, 0) + 1, ".");
  return sign + text;
}

std::string directed_text(double x, int digits, bool up) {
  if (!std::isfinite(x) || x == 0) return fmt::format("{}", x);
  const Decimal exact = exact_decimal(x);
  Decimal near = rounded_at(exact, exact.exponent + 1 - digits,
                            up == exact.negative ? Rounding::toward_zero : Rounding::away_from_zero);
  near.digits.resize(digits);  // drops the zero that a carry has added
  return decimal_text(near, digits <= 2);
}

}  // namespace

std::string upper_text(double x, int digits) { return directed_text(x, digits, true); }
std::string lower_text(double x, int digits) { return directed_text(x, digits, false); }

std::string bounded_text(const Number& number) {
  const bool is_double = number.digits.empty();
  const double bound = is_double ? number.bound : number.digits_bound;
  if (!std::isfinite(number.value) || !std::isfinite(bound))
    return fmt::format("{:.3g} +/- inf", number.value);
  if (number.value == 0 && bound == 0) return "0 +/- 0";
  const Decimal value = is_double ? exact_decimal(number.value) : parse_decimal(number.digits);
  const int finest = is_double ? value.exponent - 16 : value.last_place();
  const int wanted = bound > 0 ? exact_decimal(bound).exponent - 1 : finest;
  const int place = number.value == 0 ? wanted : std::max(wanted, finest);
  // The rounding moves the value by at most half of 10^place; pow() is good to far better than 1 in 500.
  const Interval widened = Interval(bound) + Interval(0.501) * std::pow(10.0, place);
  return fmt::format("{} +/- {}", decimal_text(rounded_at(value, place, Rounding::nearest), false),
                     upper_text(widened.upper()));
}

Json bounded_json(const Number& number) {
  Json json = Json().set("value", number.value).set("bound", number.bound);
  if (!number.digits.empty()) json.set("digits", number.digits).set("digits_bound", number.digits_bound);
  return json;
}

Json bounded_list_json(const std::vector<Number>& numbers) { return Json::array(numbers, bounded_json); }

}  // namespace epsqcd::cli
