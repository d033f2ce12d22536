// A folder that several jobs fill together, and that any of them may leave at any moment.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ensemble/attributes.hpp"

namespace epsqcd::ensemble {

inline constexpr std::string_view result_suffix = ".h5";
/// Marks a field that has no result yet, and carries the lock of the job that works on it.
inline constexpr std::string_view pending_suffix = ".pending";

/// An exclusive lock on a file, which the system releases when the process ends in whatever way.
class FileLock {
 public:
  enum class Wait { no, yes };

  /// Creates the file if need be. Throws std::system_error if that fails or the file system has no locks.
  FileLock(std::filesystem::path path, Wait wait);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  /// False if somebody else has the lock.
  [[nodiscard]] bool held() const { return descriptor_ >= 0; }

  /// Deletes the file, which ends the exclusion. Requires held().
  void remove_file() const;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// Creates an empty file if there is none. Throws std::system_error on failure.
void create_marker(const std::filesystem::path& path);

/// Creates the folder and its parents. Throws InputError if that fails.
void create_folder(const std::filesystem::path& folder);

/// Replaces the file atomically.
void write_text_file(const std::filesystem::path& path, std::string_view text);

/// The names in a folder that end with `suffix`, without it, in natural order. Folders are left out.
/// Throws InputError if the folder cannot be listed.
[[nodiscard]] std::vector<std::string> names_in(const std::filesystem::path& folder, std::string_view suffix);

/// Ties a folder to its parameters. The first job writes them to `record`, as TOML. For each later one, this
/// throws InputError unless they are the same; `any_method` lets the method differ.
void bind_parameters(const std::filesystem::path& record, const Attributes& parameters,
                     const Attributes& method, bool any_method = false);

}  // namespace epsqcd::ensemble
