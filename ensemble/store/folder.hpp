// A folder that several jobs fill together, and that any of them may leave at any moment.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace epsqcd::ensemble {

inline constexpr std::string_view result_suffix = ".h5";
inline constexpr std::string_view modes_suffix = ".modes";
/// Marks a field that has no result yet, and carries the lock of the job that works on it.
inline constexpr std::string_view pending_suffix = ".pending";

/// Creates the folder and its parents. Throws InputError if that fails.
void create_folder(const std::filesystem::path& folder);

/// Replaces the file atomically.
void write_text_file(const std::filesystem::path& path, std::string_view text);

/// The names in a folder that end with `suffix`, without it, in natural order. Folders are left out.
/// Throws InputError if the folder cannot be listed.
[[nodiscard]] std::vector<std::string> names_in(const std::filesystem::path& folder, std::string_view suffix);

}  // namespace epsqcd::ensemble
