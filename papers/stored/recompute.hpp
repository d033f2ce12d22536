// Stored numbers, held against a new measurement of their field.
#pragma once

#include "papers/claims.hpp"
#include "papers/stored/series.hpp"

namespace epsqcd::papers {

struct FieldRange {
  const Series* series;
  int first;
  int last;
};

/// Reads texts such as "light:17" and "heavy:1-30", also several with commas between them.
/// Throws InputError unless the series has those fields.
[[nodiscard]] std::vector<FieldRange> parse_field_ranges(const std::vector<std::string>& texts);

/// Generates the chain in the folder, up to the last field, and measures these fields. Their numbers join the
/// table NAME.csv there, and those that it has already are kept. Several jobs may share the folder.
[[nodiscard]] ClaimResult recompute(const FieldRange& range, const std::filesystem::path& folder, int threads,
                                    const ensemble::Host& host);

/// Whether the two agree within their bounds, and in their counts of iterations if they have any.
[[nodiscard]] std::vector<Finding> compared_numbers(const std::string& id, const FieldNumbers& stored,
                                                    const FieldNumbers& fresh);

}  // namespace epsqcd::papers
