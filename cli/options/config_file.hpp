// Options from a TOML file.
#pragma once

#include <string>

#include "ensemble/options/options.hpp"

namespace epsqcd::cli {

/// Assigns those options of the file that the command line did not give. A key is the name of an option
/// without its leading dashes, or that of a positional argument in lower case; "_" may stand for "-".
///
/// The file is in UTF-8, or in UTF-16 or UTF-32 with a byte-order mark, and at most 16 MiB long.
/// Throws InputError, naming the line, for bad TOML, an unknown key or a bad value.
void apply_config_file(const std::string& path, ensemble::Options& options);

}  // namespace epsqcd::cli
