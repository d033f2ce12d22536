// Figure 1: the minmax polynomials of degree 22 and 57.
#include <cmath>

#include <fmt/format.h>
#include <epsqcd/minmax.hpp>

#include "papers/claims.hpp"
#include "papers/maehly.hpp"

namespace epsqcd::papers {

Evidence figure_1_claim(Laboratory& /*lab*/) {
  constexpr double eps = 0.0025;
  const auto low = minmax_of_degree<double>(eps, 22).value();
  const auto high = minmax_of_degree<double>(eps, 57).value();
  const auto curve = [](const MinmaxPolynomial<double>& p, const char* style) {
    Curve result{fmt::format("n = {}", p.degree()), style};
    for (int i = -500; i <= 500; ++i) {
      const double x = i / 500.0;
      result.add(x, (x < 0 ? -1 : 1) * (1 - error_function(p.eps, p.coefficients, x * x)));
    }
    return result;
  };
  const auto enclosure = [](const MinmaxPolynomial<double>& p) {
    return fmt::format("The proved ends of (4.5) round to {:.4g} and {:.4g}.", p.delta_lower, p.delta_upper);
  };
  return {{{.id = "figure-1-22",
            .paper = "At ε = 0.0025 and n = 22 the error is 5%",
            .conditions = {{"δ", low.delta_upper, 0.045, 0.055}},
            .remark = enclosure(low)},
           {.id = "figure-1-57",
            .paper = "An error of 0.1% requires n = 57",
            .conditions = {{"least degree", 1.0 * minmax_of_accuracy<double>(eps, 1e-3).value().degree(), 57,
                            57}},
            .remark = enclosure(high)}},
          {chart("figure-1", "Figure 1: the minmax approximation of sign x at ε = 0.0025",
                 {"x", "x P(x²)", "", "set yrange [-1.2:1.2]\n"},
                 {curve(low, "with lines lc 1 lw 2"), curve(high, "with lines lc 8 lw 1.5 dt 2")})}};
}

}  // namespace epsqcd::papers
