// The gauge files that a user means by some files, folders and a list.
#pragma once

#include <string>
#include <vector>

#include <epsqcd/measure.hpp>

namespace epsqcd::ensemble {

/// In the order given. A folder stands for its files, apart from hidden ones. Those that epsqcd keeps beside
/// fields are dropped, and so are the side files of other codes, of which the monitor is told.
/// Throws InputError if one does not exist, or none is left.
[[nodiscard]] std::vector<std::string> gauge_files_of(const MeasureOptions& options, Monitor& monitor);

}  // namespace epsqcd::ensemble
