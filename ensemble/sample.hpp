// The results in a folder: those that enter the averages, and those that do not.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "ensemble/result_file.hpp"

namespace epsqcd::ensemble {

struct NamedResult : FieldResult {
  std::string name;
};

struct LeftOut {
  std::string name;
  /// "undecided", "bad", "pending", "unreadable", "duplicate", "other lattice", "skipped", or
  /// "paired zero modes", which leaves a field out of the eigenvalues only.
  std::string cause;
  std::string reason;
};

struct Sample {
  /// In the natural order of their names: at least one, all done, with an index, the same extents and the
  /// same parameters.
  std::vector<NamedResult> fields;
  std::vector<LeftOut> left_out;
};

/// Leaves out the first `skip` fields, and those whose extents are not the commonest.
/// Throws InputError if no field is left, or if two were measured with different parameters.
[[nodiscard]] Sample read_sample(const std::filesystem::path& folder, int skip = 0);

}  // namespace epsqcd::ensemble
