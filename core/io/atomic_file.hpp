// A file that appears whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace epsqcd::io {

/// Collects bytes in a temporary file beside `path`, which commit() puts in the place of `path`. Without a
/// commit nothing changes. Where the file system has unnamed files (O_TMPFILE), even a process that is killed
/// while it writes leaves nothing behind; elsewhere it leaves a hidden file ".epsqcd-*.tmp".
///
/// A symbolic link is followed, and a file that is replaced hands on its permissions.
class AtomicFile {
 public:
  /// Throws InputError if the file cannot be created, or `path` is anything but a regular file.
  explicit AtomicFile(const std::filesystem::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  /// Throws std::system_error on failure.
  void write(std::string_view bytes);

  /// A name under which a library can open the temporary file and fill it, in the place of write().
  [[nodiscard]] std::filesystem::path working_name() const;

  /// Flushes the bytes to the disk and renames the file. Throws std::system_error on failure.
  void commit();

  /// The same, unless there is a file by then. Of several processes, one alone gets true.
  [[nodiscard]] bool commit_if_absent();

 private:
  void finish_temporary();
  void flush();
  void check(bool succeeded) const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;  ///< empty while the file has no name, and after commit()
  std::string pending_;
  int descriptor_ = -1;
  int old_mode_ = -1;  ///< the permissions of the file that is replaced
};

}  // namespace epsqcd::io
