// Sections 4.3 and 4.4: Maehly's exchange, and where double precision ends.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <epsqcd/minmax.hpp>
#include <epsqcd/reference.hpp>

#include "papers/claims.hpp"
#include "papers/maehly.hpp"

namespace epsqcd::papers {
namespace {

std::vector<Finding> exchange_findings() {
  double exchanges = 0;
  double condition = 0;
  double library = 0;
  double apart = 0;
  for (const double eps : {1e-2, 2.5e-3, 1e-3, 1e-4}) {
    for (const int degree : {22, 57, 100}) {
      const Exchange exchange = maehly_exchange(eps, degree);
      const auto proved = minmax_of_degree<double>(eps, degree).value();
      exchanges = std::max<double>(exchanges, exchange.exchanges);
      condition = std::max(condition, exchange_condition(eps, exchange.points));
      library = std::max<double>(library, proved.exchanges);
      apart = std::max({apart, exchange.lower / proved.delta_upper, proved.delta_lower / exchange.upper});
    }
  }
  return {
      {.id = "4.5-bounds",
       .paper = "(4.5) encloses the least error",
       .conditions = {at_most("lower / upper", apart, 1)},
       .remark = "Each end from the paper's exchange, against the other end as the library proves it.",
       .rigorous = true},
      {.id = "4.3-exchanges",
       .paper = "Only few exchanges level the error to 1%",
       .conditions = {at_most("exchanges", exchanges, 9)},
       .remark = fmt::format("The most for ε from 1e-4 to 0.01 and n from 22 to 100. The library starts from "
                             "other points, and takes {}.",
                             library)},
      {.id = "4.4-condition",
       .paper = "The system (4.4) is well conditioned",
       .conditions = {at_most("condition number", condition, 1e4)},
       .remark = "The largest of the same cases. The limit is a loss of a quarter of the digits."}};
}

}  // namespace

Evidence exchange_claim(Laboratory& /*lab*/) {
  constexpr double eps = 0.01;
  Curve in_double{"the paper's exchange, in double", "with points lc 7 pt 7"};
  Curve exact{"MPFR, 40 digits", "with lines lc 1 lw 2"};
  Curve limit{"n × 1e-15", "with lines lc 8 dt 2"};
  double last_level = std::nan("");
  for (int degree = 60; degree <= 180; degree += 5) {
    const Exchange exchange = maehly_exchange(eps, degree);
    in_double.add(degree, exchange.upper);
    if (exchange.level()) last_level = exchange.upper / degree;
  }
  const DigitsScope digits(40);
  for (int degree = 60; degree <= 260; degree += 50) {
    exact.add(degree, minmax_of_degree<Multiprecision>(eps, degree).value().delta_upper);
    limit.add(degree, degree * 1e-15);
  }

  Evidence evidence{exchange_findings(),
                    {chart("precision", "Where double precision ends, at ε = 0.01",
                           {"degree n", "error δ", "y"}, {in_double, exact, limit})}};
  const auto [degree, delta] = exact.points.back();
  evidence.findings.push_back(
      {.id = "4.4-double",
       .paper = "64-bit arithmetic ends at δ = n × 1e-15 or so",
       .conditions = {{"least δ / n", last_level, 1e-16, 1e-14}},
       .remark = "The last polynomial that the paper's exchange levels to 1%, at ε = 0.01."});
  evidence.findings.push_back({.id = "4.4-mpfr",
                               .paper = "That limit is one of the machine precision",
                               .conditions = {at_most("δ / n with 40 digits", delta / degree, 1e-16)},
                               .remark = fmt::format("Proved, at n = {}.", degree)});
  return evidence;
}

}  // namespace epsqcd::papers
