// Completion and the manual page, made from the declared options.
#pragma once

#include "cli/options/command_line.hpp"

namespace epsqcd::cli {

/// A script for bash to source.
[[nodiscard]] std::string completion_script(std::span<Syntax> commands);

/// In the troff of man(7).
[[nodiscard]] std::string manual_page(std::span<Syntax> commands);

}  // namespace epsqcd::cli
