// The result file of a field that is shared among ranks.
#pragma once

#include <epsqcd/results.hpp>

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

inline constexpr FileFormat result_format{"epsqcd result", 1};

/// All `ranks` call it, each with its slabs of the columns, and the first writes. The caller has claimed the
/// path among its Outputs.
void write_result(const std::filesystem::path& path, const FieldResult& result, const Ranks& ranks);

/// Reads all of a result, with this rank's slabs of what fills the lattice.
[[nodiscard]] FieldResult read_whole_result(const std::filesystem::path& path, const Ranks& ranks);

}  // namespace epsqcd::ensemble
