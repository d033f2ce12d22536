// The options of the commands that write gauge files.
#pragma once

#include <epsqcd/gauge_file.hpp>

#include "cli/options.hpp"

namespace epsqcd::cli {

inline const Choices<OutputFormat> output_format_words{
    {"nersc", OutputFormat::nersc}, {"ildg", OutputFormat::ildg}, {"openqcd", OutputFormat::openqcd}};

}  // namespace epsqcd::cli
