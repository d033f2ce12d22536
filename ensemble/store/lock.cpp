#include "ensemble/store/lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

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

enum class Attempt { taken, busy, unsupported };

template <class Call>
Attempt attempted(const std::filesystem::path& path, const Call& call) {
  while (call() != 0) {
    const int cause = errno;
    if (cause == EWOULDBLOCK || cause == EACCES) return Attempt::busy;
    if (cause == ENOSYS || cause == ENOLCK || cause == EOPNOTSUPP || cause == EINVAL)
      return Attempt::unsupported;
    if (cause != EINTR)
      throw std::system_error(cause, std::generic_category(), fmt::format("cannot lock {}", path.string()));
  }
  return Attempt::taken;
}

// Two names that share a byte, one pair in 2^31, only take turns.
struct flock byte_for(const std::string& name) {
  struct flock range{};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  range.l_start =
      static_cast<off_t>(crc32_z(0, reinterpret_cast<const Bytef*>(name.data()), name.size()) >> 1);
  range.l_len = 1;
  return range;
}

}  // namespace

FileLock::FileLock(std::filesystem::path path, Wait wait) : path_(std::move(path)) {
  try {
    acquire(wait);
  } catch (...) {
    release();
    throw;
  }
}

void FileLock::acquire(Wait wait) {
  folder_descriptor_ = open_or_create(path_.parent_path() / ".lock");
  struct flock range = byte_for(path_.filename().string());
  const Attempt on_byte = attempted(path_, [&] {
    return fcntl(folder_descriptor_, wait == Wait::no ? F_OFD_SETLK : F_OFD_SETLKW, &range);
  });
  if (on_byte == Attempt::busy) return release();
  // The holder may delete the file between our open and our lock. That lock excludes nobody, so try again.
  for (;;) {
    descriptor_ = open_or_create(path_);
    const Attempt on_file =
        attempted(path_, [&] { return flock(descriptor_, LOCK_EX | (wait == Wait::no ? LOCK_NB : 0)); });
    if (on_file == Attempt::busy) return release();
    excludes_ = on_byte == Attempt::taken || on_file == Attempt::taken;
    if (still_has_name(descriptor_, path_)) return;
    close(std::exchange(descriptor_, -1));
  }
}

void FileLock::release() {
  for (int* descriptor : {&descriptor_, &folder_descriptor_}) {
    if (*descriptor >= 0) close(std::exchange(*descriptor, -1));
  }
}

FileLock::~FileLock() { release(); }

void FileLock::remove_file() const { std::filesystem::remove(path_); }

void create_marker(const std::filesystem::path& path) { close(open_or_create(path)); }

bool has_locks(const std::filesystem::path& folder) {
  const FileLock trial(folder / ".parameters.lock", FileLock::Wait::yes);
  return trial.excludes();
}

}  // namespace epsqcd::ensemble
