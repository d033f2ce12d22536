// The saved low modes of a kernel on a field that is shared among ranks.
// All ranks call these functions, and the modes are their slabs. `hash` is that of the links.
#pragma once

#include <epsqcd/results.hpp>

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

inline constexpr FileFormat modes_format{"epsqcd kernel modes", 1};

/// The caller has claimed the path among its Outputs.
void write_modes(const std::filesystem::path& path, const Partition& partition, const std::string& hash,
                 const KernelParameters& kernel, const SavedModes<double>& modes);

[[nodiscard]] SavedModes<double> read_modes(const std::filesystem::path& path, const Partition& partition,
                                            const std::string& hash, const KernelParameters& kernel);

}  // namespace epsqcd::ensemble
