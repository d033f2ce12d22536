#include "core/io/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>
#include <utility>

#include "core/require.hpp"

namespace epsqcd::io {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

/// The name is random because processes on several hosts may share the folder.
fs::path temporary_beside(const fs::path& path) {
  std::random_device entropy;
  return folder_of(path) / fmt::format(".epsqcd-{:08x}{:08x}.tmp", entropy(), entropy());
}

/// The end of a chain of symbolic links, which need not exist.
fs::path link_target(fs::path path) {
  constexpr int longest_chain = 40;
  for (int length = 0; length < longest_chain; ++length) {
    std::error_code not_a_link;
    const fs::path target = fs::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = folder_of(path) / target;
  }
  return path;
}

/// Returns -1 unless the system can both make an unnamed file there and name it later.
int open_unnamed([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  if (::access("/proc/self/fd", X_OK) == 0)
    return ::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
  return -1;
}

}  // namespace

AtomicFile::AtomicFile(const fs::path& path) : path_(link_target(path)) {
  const auto refuse = [&path](const std::string& cause) {
    throw InputError(fmt::format("{}: cannot create the file: {}", path.string(), cause));
  };
  struct stat old{};
  const bool replaces = ::stat(path.c_str(), &old) == 0;
  if (!replaces && errno != ENOENT) refuse(std::generic_category().message(errno));
  if (replaces && S_ISDIR(old.st_mode)) refuse("this is a directory");
  if (replaces && !S_ISREG(old.st_mode)) refuse("this is a pipe or a device, not a regular file");
  if (!path_.has_filename()) refuse("the path has no file name");

  descriptor_ = open_unnamed(folder_of(path_));
  if (descriptor_ < 0) {
    temporary_ = temporary_beside(path_);
    descriptor_ = ::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
  }
  if (descriptor_ < 0) refuse(std::generic_category().message(errno));
  // This fails on file systems without permissions, where there is nothing to hand on.
  if (!replaces) return;
  old_mode_ = static_cast<int>(old.st_mode & 0777);
  ::fchmod(descriptor_, old_mode_ | S_IRUSR | S_IWUSR);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void AtomicFile::check(bool succeeded) const {
  if (succeeded) return;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), path_.string() + ": cannot write the file");
}

void AtomicFile::write(std::string_view bytes) {
  constexpr std::size_t piece = 1 << 18;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    pending_ += bytes.substr(at, piece);
    if (pending_.size() >= piece) flush();
  }
}

void AtomicFile::flush() {
  for (std::string_view rest = pending_; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno == EINTR) continue;
    check(written > 0);
    rest.remove_prefix(written);
  }
  pending_.clear();
}

fs::path AtomicFile::working_name() const {
  return temporary_.empty() ? fs::path(fmt::format("/proc/self/fd/{}", descriptor_)) : temporary_;
}

void AtomicFile::finish_temporary() {
  flush();
  if (old_mode_ >= 0) ::fchmod(descriptor_, old_mode_);
  check(::fsync(descriptor_) == 0);
  if (temporary_.empty()) {
    const fs::path unnamed = working_name();
    fs::path name = temporary_beside(path_);
    check(::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0);
    temporary_ = std::move(name);
  }
  check(::close(std::exchange(descriptor_, -1)) == 0);
}

bool AtomicFile::commit_if_absent() {
  finish_temporary();
  if (::link(temporary_.c_str(), path_.c_str()) == 0) return true;
  // A file system without hard links leaves an instant for a race.
  if (errno == EEXIST || ::access(path_.c_str(), F_OK) == 0) return false;
  check(::rename(temporary_.c_str(), path_.c_str()) == 0);
  temporary_.clear();
  return true;
}

void AtomicFile::commit() {
  finish_temporary();
  check(::rename(temporary_.c_str(), path_.c_str()) == 0);
  temporary_.clear();

  // Makes the new name last through a power failure. Not every file system can, and the file is whole anyway.
  const int folder = ::open(folder_of(path_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0) {
    ::fsync(folder);
    ::close(folder);
  }
}

}  // namespace epsqcd::io
