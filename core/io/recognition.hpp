// What a file is, from a look at its ends.
#pragma once

#include <filesystem>

namespace epsqcd::io {

enum class FileKind {
  gauge,    ///< It begins like a gauge file. It may still be damaged, or in a variant that is not read.
  side,     ///< It is what codes leave beside their fields: a log, an .info file, a generator's state.
  unknown,  ///< All else, such as an empty, packed or unreadable file. It may be a field that was spoilt.
};

/// Reads a few kilobytes, and throws nothing. A gauge file is one under any name, and other text is a side
/// file. For all else the name decides.
[[nodiscard]] FileKind kind_of_file(const std::filesystem::path& path);

}  // namespace epsqcd::io
