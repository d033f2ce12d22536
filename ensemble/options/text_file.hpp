// Text files that users write: configurations, and lists of fields.
#pragma once

#include <cstdio>
#include <filesystem>
#include <string>

namespace epsqcd::ensemble {

/// The text in UTF-8 without a byte-order mark. It may have been saved in UTF-16 or UTF-32 with one, and have
/// up to 16 MiB. Each line ends in a line feed, which a carriage return may precede. The message of an
/// InputError calls the file "it".
[[nodiscard]] std::string read_text_file(const std::filesystem::path& path);

/// The same for all that is left of an open file.
[[nodiscard]] std::string read_text(std::FILE* file);

}  // namespace epsqcd::ensemble
