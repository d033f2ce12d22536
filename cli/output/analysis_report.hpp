// An analysis as tables and as JSON.
#pragma once

#include <string>

#include <epsqcd/analysis.hpp>
#include "cli/output/json.hpp"

namespace epsqcd::cli {

[[nodiscard]] std::string analysis_text(const ensemble::Analysis& analysis);

void add_analysis(Json& json, const ensemble::Analysis& analysis);

}  // namespace epsqcd::cli
