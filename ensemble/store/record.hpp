// The record of parameters in a folder. docs/result-format.md gives its layout.
#pragma once

#include <filesystem>

#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

/// Ties a folder to its parameters. The first job writes them to `record`, as TOML. For each later one, this
/// throws InputError unless they are the same; `any_method` lets the method differ. Masses and sources may
/// differ too, and the record gains those that it lacks.
void bind_parameters(const std::filesystem::path& record, const Attributes& parameters,
                     const Attributes& method, bool any_method = false);

/// Removes the record, if there is one. Throws InputError if the file is something else.
void remove_record(const std::filesystem::path& record);

}  // namespace epsqcd::ensemble
