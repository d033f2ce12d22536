// An analysis as tables and as JSON.
#pragma once

#include <string>

#include <epsqcd/analysis.hpp>
#include "cli/output/json.hpp"

namespace epsqcd::cli {

/// Such as "0.01234(56)", with the error in units of the last digits; "0.0123456(?)" if it is not known.
[[nodiscard]] std::string estimate_text(const ensemble::Estimate& estimate);

[[nodiscard]] std::string analysis_text(const ensemble::Analysis& analysis);

void add_analysis(Json& json, const ensemble::Analysis& analysis);

}  // namespace epsqcd::cli
