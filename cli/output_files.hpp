// Between the commands and the files of results and modes.
#pragma once

#include <string>

#include "cli/overlap_options.hpp"
#include "ensemble/result_file.hpp"

namespace epsqcd::cli {

/// Throws InputError if a file cannot be created at `path`, or if that is the file `input`. Changes nothing.
void require_output(const std::string& path, const std::string& input = "");

/// Puts the field, the instruction set and the assurance of the engine's results on record.
void describe_run(ensemble::FieldResult& result, const LoadedField& field, const OverlapOptions& overlap,
                  const Engine& engine);

/// Throws InputError unless the modes were saved for these links and these parameters of the kernel.
void load_modes(const std::string& path, const LoadedField& field, const OverlapOptions& overlap,
                Engine& engine);

/// If the modes are undecided, this says so and returns false; the results of the engine still hold.
bool save_modes(const std::string& path, const LoadedField& field, const OverlapOptions& overlap,
                Engine& engine, Terminal& terminal);

}  // namespace epsqcd::cli
