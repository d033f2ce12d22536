// The list of commands.
#pragma once

#include <array>

#include "cli/commands/command.hpp"

namespace epsqcd::cli {

CommandEntry info_command();
CommandEntry minmax_command();
CommandEntry modes_command();
CommandEntry index_command();
CommandEntry spectrum_command();
CommandEntry propagator_command();
CommandEntry certify_command();
CommandEntry reproduce_command();
CommandEntry solve_command();
CommandEntry check_command();
CommandEntry convert_command();
CommandEntry generate_command();
CommandEntry measure_command();
CommandEntry analyse_command();
CommandEntry bench_command();

/// In the order of the help.
inline constexpr std::array all_commands{
    info_command,       minmax_command,   modes_command,     index_command,   spectrum_command,
    propagator_command, certify_command,  reproduce_command, solve_command,   check_command,
    convert_command,    generate_command, measure_command,   analyse_command, bench_command,
};

}  // namespace epsqcd::cli
