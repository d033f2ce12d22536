// Locks, by which jobs share a folder.
#pragma once

#include <filesystem>

namespace epsqcd::ensemble {

/// An exclusive lock on a file, which the system releases when the process ends in whatever way.
///
/// It consists of two. A lock of fcntl() holds between the nodes of GPFS, where flock() does not. A flock()
/// is what release 0.1 takes and respects. Some file systems make one of the other, so that they would
/// exclude each other on one file; the first is therefore on one byte of the folder's file ".lock".
class FileLock {
 public:
  enum class Wait { no, yes };

  /// Creates the file if need be. Throws std::system_error if that fails.
  FileLock(std::filesystem::path path, Wait wait);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  /// False if somebody else has the lock.
  [[nodiscard]] bool held() const { return descriptor_ >= 0; }

  /// False if the file system has neither kind of lock. Everybody then holds it.
  [[nodiscard]] bool excludes() const { return excludes_; }

  /// Deletes the file, as the last step before the lock is given up. Requires held().
  void remove_file() const;

 private:
  void acquire(Wait wait);
  void release();

  std::filesystem::path path_;
  int descriptor_ = -1;
  int folder_descriptor_ = -1;
  bool excludes_ = false;
};

/// Whether a FileLock in this folder excludes anybody.
[[nodiscard]] bool has_locks(const std::filesystem::path& folder);

/// Creates an empty file if there is none. Throws std::system_error on failure.
void create_marker(const std::filesystem::path& path);

}  // namespace epsqcd::ensemble
