// Reads the command line. CLI11 is compiled in one file only.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ensemble/options/options.hpp"

namespace epsqcd::cli {

inline constexpr std::string_view exit_status_text =
    "0 done; 1 a check failed or the result is undecided; 2 bad input, or no room for the work.";

/// A command as the parser sees it.
struct Syntax {
  std::string_view name;
  std::string_view summary;
  std::string_view examples;
  ensemble::Options options{};
};

struct Invocation {
  Syntax* command = nullptr;  ///< null if the user asked for a text
  std::string answer{};       ///< the help, the version, the manual page or the completion
};

/// Assigns the options that are given. Throws InputError if the command line is wrong.
[[nodiscard]] Invocation parse_command_line(int argc, const char* const* argv, std::span<Syntax> commands);

}  // namespace epsqcd::cli
