// What `measure` computes on each field.
#pragma once

#include <string>

#include "cli/overlap_options.hpp"
#include "ensemble/result_file.hpp"

namespace epsqcd::cli {

inline constexpr std::string_view modes_suffix = ".modes";

struct Measurement {
  OverlapOptions overlap;
  EigenvalueOptions eigenvalues{4, 1e-6};
  SolveOptions solve;
  std::string modes_in;  ///< a folder, or empty
  std::string modes_out;

  void declare(Options& options);
  void validate(const Options& options);

  /// What is computed, and how. Those of the solver are left out if there is no mass.
  [[nodiscard]] ensemble::Attributes parameters() const;
  [[nodiscard]] ensemble::Attributes method() const;

  /// A bad or undecided field gives a result with that status. `name` is that of its saved modes.
  [[nodiscard]] ensemble::FieldResult run(const std::string& file, const std::string& name,
                                          Terminal& terminal) const;

  /// Whether the file holds the field on which this result was measured. It is read only if its path, size or
  /// time differ from those on record. Throws InputError if it then cannot be read.
  [[nodiscard]] bool is_of(const ensemble::FieldResult& result, const std::string& file) const;
};

}  // namespace epsqcd::cli
