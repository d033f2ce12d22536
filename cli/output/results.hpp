// Pieces of the tables and of the JSON that several commands share.
#pragma once

#include "cli/output/numbers.hpp"
#include "cli/output/table.hpp"
#include "ensemble/field/loaded_field.hpp"
#include "ensemble/options/options.hpp"

namespace epsqcd::cli {

[[nodiscard]] Json field_json(const ensemble::LoadedField& field);

/// The parameters and the method together.
[[nodiscard]] Json recorded_json(const ensemble::Options& options);

/// The parameters of the links and of the kernel alone.
[[nodiscard]] Json operator_json(const ensemble::FieldOptions& field, const KernelParameters& kernel);

/// Such as "s = 0.4, periodic in time".
[[nodiscard]] std::string kernel_text(const KernelParameters& kernel);

/// What an assurance means for the bounds beside it, such as "probable (failure probability <= 1.0e-12)".
[[nodiscard]] std::string assurance_text(Assurance assurance, double failure_probability);

/// A table of numbered eigenvalues.
[[nodiscard]] std::string eigenvalue_table(const std::string& heading,
                                           const std::vector<Number>& eigenvalues);

/// How a solve went, as lines of text and as keys of a JSON object.
[[nodiscard]] std::string solve_text(double mass, const SolveReport& solve, bool left_handed = false);
[[nodiscard]] Json solve_json(double mass, const SolveReport& solve);

/// Adds the estimate and the peak to `cost`. All ranks call it together.
void add_memory(Json& json, std::int64_t estimated_bytes, Communicator& ranks);

}  // namespace epsqcd::cli
