// Section 4.5: the formula (4.6), the Chebyshev series, and the time.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <epsqcd/minmax.hpp>

#include "papers/claims.hpp"
#include "papers/maehly.hpp"

namespace epsqcd::papers {
namespace {

double least_error(double eps, int degree) {
  const auto polynomial = minmax_of_degree<double>(eps, degree).value();
  return (polynomial.delta_lower + polynomial.delta_upper) / 2;
}

double formula_4_6(double eps, int degree) { return 0.41 * std::exp(-2.1 * degree * std::sqrt(eps)); }

/// The error (4.1) of the Chebyshev approximation of 1 / sqrt(y), with coefficients from so many nodes. With
/// degree + 1 it interpolates; with many more it is the infinite series, cut off.
double chebyshev_error(double eps, int degree, int nodes) {
  const auto at_angle = [eps](double angle) { return eps + (1 - eps) * (1 + std::cos(angle)) / 2; };

  std::vector<double> coefficients(degree + 1);
  for (int j = 0; j < nodes; ++j) {
    const double angle = std::numbers::pi * (j + 0.5) / nodes;
    const double value = 1 / std::sqrt(at_angle(angle));
    for (int k = 0; k <= degree; ++k)
      coefficients[k] += (k == 0 ? 1 : 2) * value * std::cos(k * angle) / nodes;
  }
  double error = 0;
  for (int j = 0, last = 16 * degree; j <= last; ++j)
    error =
        std::max(error, std::abs(error_function(eps, coefficients, at_angle(std::numbers::pi * j / last))));
  return error;
}

Finding low_degree_finding() {
  double least = HUGE_VAL;
  double most = 0;
  for (int degree = 1; degree < 30; ++degree) {
    const double ratio = formula_4_6(0.0025, degree) / least_error(0.0025, degree);
    least = std::min(least, ratio);
    most = std::max(most, ratio);
  }
  const auto last_too_small = [](double eps) {
    int degree = 0;
    while (degree < 100 && formula_4_6(eps, degree + 1) < least_error(eps, degree + 1)) ++degree;
    return degree;
  };
  return {.id = "4.6-low-degree",
          .paper = "Below degree 30, (4.6) slightly over-estimates δ",
          .conditions = {at_least("least (4.6) / δ", least, 1), at_least("largest", most, 1)},
          .remark =
              fmt::format("At the ε of figure 1 it is too small up to n = {}: at n = 22 it gives {:.3g}, and "
                          "δ is {:.2g}. The sign follows n√ε: at ε = 0.01 it is too small up to n = {}.",
                          last_too_small(0.0025), formula_4_6(0.0025, 22), least_error(0.0025, 22),
                          last_too_small(0.01))};
}

Finding minmax_time_finding() {
  const double start = processor_time();
  const bool level = maehly_exchange(1e-4, 400).level();
  const double middle = processor_time();
  static_cast<void>(least_error(1e-4, 400));
  return {
      .id = "4.5-time",
      .paper = "Degree 400 takes only a few seconds",
      .conditions = {at_most("seconds", level ? middle - start : std::nan(""), 10)},
      .remark = fmt::format("The paper's exchange, at ε = 1e-4. The library takes {:.2g} s, proof included.",
                            processor_time() - middle),
      .excuse = timing_excuse};
}

}  // namespace

Evidence efficiency_claim(Laboratory& /*lab*/) {
  std::vector<Curve> curves;
  std::vector<std::array<double, 2>> logarithms;
  std::vector<double> ratios;
  std::vector<double> gains;
  double series_gain = 0;
  for (const double eps : {1e-2, 2.5e-3, 4e-4}) {
    Curve& curve = curves.emplace_back(Curve{
        fmt::format("ε = {}", eps), fmt::format("with linespoints lc {} pt 7 ps 0.7", curves.size() + 1)});
    for (const double x :
         {0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0}) {
      const int degree = static_cast<int>(std::lround(x / std::sqrt(eps)));
      const double delta = least_error(eps, degree);
      curve.add(x, formula_4_6(eps, degree) / delta);
      if (x < 2) continue;
      logarithms.push_back({x, std::log(delta)});
      ratios.push_back(curve.points.back()[1]);
      if (x > 10) continue;
      gains.push_back(chebyshev_error(eps, degree, degree + 1) / delta);
      series_gain = std::max(series_gain, chebyshev_error(eps, degree, 4 * degree) / delta);
    }
  }
  curves.push_back({"exact", "with lines lc 8 dt 2", {{0, 1}, {13, 1}}});
  const Line fit = fitted_line(logarithms);
  return {
      {{.id = "4.6-fit",
        .paper = "δ = A exp(−b n √ε) with A = 0.41 and b = 2.1",
        .conditions = {about("A", std::exp(fit.intercept), 0.41), {"b", -fit.slope, 2.05, 2.15}},
        .remark = "Refitted for n√ε from 2 to 13, where double precision ends, and ε from 4e-4 to 0.01."},
       {.id = "4.6-range",
        .paper = "(4.6) is fairly accurate at large n√ε",
        .conditions = {about("least (4.6) / δ", std::ranges::min(ratios), 1),
                       about("largest", std::ranges::max(ratios), 1)},
        .remark = "Over the range of the fit. Beyond it (4.6) is ever more too small, since b tends to 2."},
       low_degree_finding(),
       {.id = "4.5-chebyshev",
        .paper = "The error is about 2 times below that of the Chebyshev approximation",
        .conditions = {about("least factor", std::ranges::min(gains), 2),
                       about("largest", std::ranges::max(gains), 2)},
        .remark = fmt::format(
            "For interpolation of 1/√y at the Chebyshev nodes, and n√ε from 2 to 10. The paper does not say "
            "which approximation it means: over the truncated series, the factor is {:.2f} at most.",
            series_gain)},
       minmax_time_finding()},
      {chart("formula", "The formula (4.6) over the true error", {"n √ε", "0.41 exp(−2.1 n √ε) / δ"},
             curves)}};
}

}  // namespace epsqcd::papers
