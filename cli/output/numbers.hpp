// Bounded numbers as text and as JSON. What is printed still encloses the exact result.
#pragma once

#include <string>

#include <epsqcd/result.hpp>

#include "cli/output/json.hpp"

namespace epsqcd::cli {

/// A bounded number from either backend. The bound of the double includes the conversion to double.
struct Number : Bounded<double> {
  std::string digits{};     ///< from the reference backend only: the value, as in "-1.2345e-06"
  double digits_bound = 0;  ///< the exact result lies within this of `digits`
};

/// Such as "0.3843424460 +/- 3.1e-09": the value up to the second digit of the bound, and a bound that
/// includes this rounding.
[[nodiscard]] std::string bounded_text(const Number& number);

/// The number to so many significant digits, rounded up or down.
[[nodiscard]] std::string upper_text(double x, int digits = 2);
[[nodiscard]] std::string lower_text(double x, int digits = 2);

/// {"value", "bound"}, and also {"digits", "digits_bound"} from the reference backend.
[[nodiscard]] Json bounded_json(const Number& number);
[[nodiscard]] Json bounded_list_json(const std::vector<Number>& numbers);

}  // namespace epsqcd::cli
