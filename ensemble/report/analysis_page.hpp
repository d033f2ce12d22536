// The report of an analysis: one HTML page that holds its figures.
#pragma once

#include <string>
#include <string_view>

#include <epsqcd/analysis.hpp>

namespace epsqcd::ensemble {

/// Runs gnuplot for the figures, and throws as drawn_image() does.
[[nodiscard]] std::string analysis_page(const Analysis& analysis, std::string_view title);

}  // namespace epsqcd::ensemble
