// Quark fields from any HDF5 file.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/parallel/partition.hpp"

namespace epsqcd::ensemble {

/// The most quark fields that are read from one dataset.
inline constexpr int max_stored_fields = 1024;

/// How many fields read_quark_fields() would give. Throws InputError if they are too many, or none.
[[nodiscard]] int count_quark_fields(const std::filesystem::path& path, const std::string& dataset);

/// Reads a complex dataset of shape (n, T, Z, Y, X, 4, 3), or one field without the first axis, from any HDF5
/// file. Throws InputError if the shape is another, or an entry is not finite. Gives this rank's slabs.
[[nodiscard]] std::vector<QuarkField<double>> read_quark_fields(const std::filesystem::path& path,
                                                                const std::string& dataset,
                                                                const Partition& partition);

}  // namespace epsqcd::ensemble
