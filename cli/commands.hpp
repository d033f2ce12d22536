// The list of commands.
#pragma once

#include <array>

#include "cli/command.hpp"

namespace epsqcd::cli {

CommandEntry info_command();
CommandEntry minmax_command();
CommandEntry modes_command();
CommandEntry index_command();
CommandEntry spectrum_command();
CommandEntry propagator_command();

/// In the order of the help.
inline constexpr std::array all_commands{
    info_command, minmax_command, modes_command, index_command, spectrum_command, propagator_command,
};

}  // namespace epsqcd::cli
