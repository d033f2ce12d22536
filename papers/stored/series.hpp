// The measurements that take hours, and whose numbers are therefore part of the program.
#pragma once

#include <filesystem>

#include <epsqcd/generate.hpp>
#include <epsqcd/measure.hpp>

#include "papers/stored/numbers.hpp"

namespace epsqcd::papers {

/// The first fields of a quenched chain, and what is measured on each.
struct Series {
  std::string name;
  ensemble::GenerateOptions chain;
  ensemble::Measurement measurement;
  bool counts_iterations = false;  ///< of CG, as count_iterations() does

  /// The command that makes its numbers, and all parameters.
  [[nodiscard]] std::string origin() const;
  [[nodiscard]] NumberTable stored() const;
  /// The fields of a table as results of measure(). They lack the weak correlators.
  [[nodiscard]] ensemble::Sample sample(const NumberTable& table) const;
};

/// "light" and "heavy" are the ensemble with the masses for F and for Z. Those that count iterations follow,
/// by rising volume.
[[nodiscard]] const std::vector<Series>& all_series();

/// Throws InputError if there is none of this name.
[[nodiscard]] const Series& series_called(std::string_view name);

/// What a table keeps of a result that is done. Throws Undecided if it has paired zero modes.
[[nodiscard]] FieldNumbers numbers_of(const ensemble::FieldResult& result);

/// Writes the stored ensemble as the folders "light" and "heavy" of results, which analyse() reads.
/// Throws InputError before it starts if that would replace an input, or a file of another kind.
void unpack_ensemble(const std::filesystem::path& folder, const ensemble::Host& host);

}  // namespace epsqcd::papers
