// Locks, by which jobs share a folder.
#pragma once

#include <filesystem>

namespace epsqcd::ensemble {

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

}  // namespace epsqcd::ensemble
