// Text in aligned columns.
#pragma once

#include <string>
#include <vector>

#include "ensemble/text.hpp"

namespace epsqcd::cli {

using ensemble::dims_text;
using ensemble::duration_text;

using Rows = std::vector<std::vector<std::string>>;

/// A line for each row, with the columns aligned on the left. Each cell passes through printable().
[[nodiscard]] std::string table_text(Rows rows);

/// Puts a space where a minus sign is missing, so that digits line up in a column.
[[nodiscard]] inline std::string sign_aligned(const std::string& number) {
  return number.starts_with('-') ? number : " " + number;
}

}  // namespace epsqcd::cli
