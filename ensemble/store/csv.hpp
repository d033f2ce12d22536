// An analysis as one table of comma-separated values.
#pragma once

#include <string>
#include <string_view>

#include <epsqcd/analysis.hpp>

namespace epsqcd::ensemble {

/// A cell that a spreadsheet shows as text: printable, in quotes, and with an apostrophe before whatever
/// could start a formula, also after a semicolon, at which some spreadsheets split cells.
[[nodiscard]] std::string csv_text(std::string_view text);

/// One row for each number and each field. Numbers read back exactly; an error that is not known is empty.
[[nodiscard]] std::string analysis_csv(const Analysis& analysis);

}  // namespace epsqcd::ensemble
