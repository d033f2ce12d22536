// From the numbers of either backend to those that are printed.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "cli/output/numbers.hpp"
#include "ensemble/field/doubles.hpp"

namespace epsqcd::cli {

/// Rounded to nearest, as in "-1.2345e-06".
[[nodiscard]] inline std::string scientific_digits(const Multiprecision& x, long decimals) {
  char* raw = nullptr;
  if (mpfr_asprintf(&raw, "%.*Re", static_cast<int>(decimals), x.backend().data()) < 0)
    throw std::bad_alloc();
  const std::unique_ptr<char, void (*)(char*)> text(raw, mpfr_free_str);
  return text.get();
}

/// Equals x: a binary fraction has a finite decimal expansion, with no more digits than it has binary places.
[[nodiscard]] inline std::string exact_digits(const Multiprecision& x) {
  const auto* data = x.backend().data();
  const long exponent = mpfr_regular_p(data) ? mpfr_get_exp(data) : 0;
  std::string text = scientific_digits(x, mpfr_get_prec(data) + std::abs(exponent));
  const std::size_t mark = text.find('e');
  const std::size_t end = std::max(text.find_last_not_of('0', mark - 1), text.find('.') + 1) + 1;
  return text.erase(end, mark - end);
}

[[nodiscard]] inline Number to_number(const Bounded<double>& x) { return {x}; }

[[nodiscard]] inline Number to_number(const Bounded<Multiprecision>& x) {
  // Eight digits beyond the precision, so that writing them adds next to nothing to the bound.
  const long decimals = mpfr_get_prec(x.value.backend().data()) * 302 / 1000 + 8;
  const Interval writing = abs(Interval::around(x.value)) * std::pow(10.0, static_cast<double>(-decimals));
  return {ensemble::in_doubles(x), scientific_digits(x.value, decimals), (x.bound + writing).upper()};
}

template <class Real>
[[nodiscard]] std::vector<Number> to_numbers(const std::vector<Bounded<Real>>& list) {
  std::vector<Number> numbers;
  numbers.reserve(list.size());
  for (const Bounded<Real>& x : list) numbers.push_back(to_number(x));
  return numbers;
}

}  // namespace epsqcd::cli
