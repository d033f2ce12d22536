// What the figures of an analysis have in common.
#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "ensemble/report/sections.hpp"

namespace epsqcd::ensemble {

/// A point without an error is drawn without a bar.
[[nodiscard]] inline std::string point_row(double x, const Estimate& y) {
  return std::isfinite(y.value) ? fmt::format("{} {} {}\n", x, y.value, std::isfinite(y.error) ? y.error : 0)
                                : "";
}

[[nodiscard]] inline std::string series_colour(std::size_t n) {
  constexpr std::array colours{"#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#7f7f7f"};
  return fmt::format("lc rgb '{}'", colours[n % colours.size()]);
}

/// Each series has a symbol of its own, so that none needs its colour.
[[nodiscard]] inline std::string bar_style(std::size_t n) {
  constexpr std::array symbols{7, 4, 9, 12, 5, 6, 11};
  return fmt::format("with yerrorbars {} pt {} lw 1.5", series_colour(n), symbols[n % symbols.size()]);
}

/// Tics at whole numbers, about ten of them at most.
[[nodiscard]] inline std::string whole_axis(char axis, int first, int last) {
  return fmt::format("set {0}range [{1}:{2}]\nset {0}tics {3}\n", axis, first - 0.6, last + 0.6,
                     1 + (last - first) / 12);
}

/// That of the fit, unless it is rejected or there is none; then that from the lowest eigenvalue, if any.
[[nodiscard]] inline double drawn_sigma(const Analysis& analysis) {
  const Fit& fit = analysis.constants.sigma;
  if (fit.value && fit.verdict != Verdict::rejected) return fit.value->value;
  return analysis.sigma ? analysis.sigma->value : unknown;
}

[[nodiscard]] inline std::string theory_label(const Constants& constants) {
  const std::size_t flavours = constants.sea_m_sigma_v.size();
  return fmt::format("{} RMT{}", flavours == 0 ? "quenched" : fmt::format("Nf = {}", flavours),
                     constants.sigma.verdict == Verdict::rejected ? " (rejected)" : "");
}

}  // namespace epsqcd::ensemble
