// From the numbers of the reference backend to doubles and decimal digits.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <epsqcd/reference.hpp>

#include "cli/numbers.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd::cli {

/// Encloses |x - nearest|.
[[nodiscard]] inline Interval conversion_error(const Multiprecision& x, double nearest) {
  Multiprecision difference = x;
  mpfr_sub_d(difference.backend().data(), x.backend().data(), nearest, MPFR_RNDN);
  return abs(Interval::around(difference));
}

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
  const auto nearest = static_cast<double>(x.value);
  // Eight digits beyond the precision, so that writing them adds next to nothing to the bound.
  const long decimals = mpfr_get_prec(x.value.backend().data()) * 302 / 1000 + 8;
  const Interval writing = abs(Interval::around(x.value)) * std::pow(10.0, static_cast<double>(-decimals));
  return {{nearest, (x.bound + conversion_error(x.value, nearest)).upper()},
          scientific_digits(x.value, decimals),
          (x.bound + writing).upper()};
}

}  // namespace epsqcd::cli
