#include "ensemble/store/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace epsqcd::ensemble {
namespace {

int open_or_create(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (descriptor >= 0) return descriptor;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), fmt::format("cannot create {}", path.string()));
}

bool still_has_name(int descriptor, const std::filesystem::path& path) {
  struct stat opened{};
  struct stat named{};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino && opened.st_dev == named.st_dev;
}

}  // namespace

FileLock::FileLock(std::filesystem::path path, Wait wait) : path_(std::move(path)) {
  // The holder may delete the file between our open and our lock. That lock excludes nobody, so try again.
  for (;;) {
    const int descriptor = open_or_create(path_);
    const int cause = flock(descriptor, LOCK_EX | (wait == Wait::no ? LOCK_NB : 0)) == 0 ? 0 : errno;
    if (cause == 0 && still_has_name(descriptor, path_)) {
      descriptor_ = descriptor;
      return;
    }
    close(descriptor);
    if (cause == EWOULDBLOCK) return;
    if (cause != 0 && cause != EINTR) {
      throw std::system_error(
          cause, std::generic_category(),
          fmt::format("cannot lock {}; the file system must support flock", path_.string()));
    }
  }
}

FileLock::~FileLock() {
  if (held()) close(descriptor_);
}

void FileLock::remove_file() const { std::filesystem::remove(path_); }

void create_marker(const std::filesystem::path& path) { close(open_or_create(path)); }

}  // namespace epsqcd::ensemble
