#include "core/io/source.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/require.hpp"

namespace epsqcd::io {

std::string Source::read(std::int64_t offset, std::int64_t count) const {
  require_input(offset >= 0 && count >= 0 && count <= size() - offset,
                "the file is truncated: it has {} bytes, but needs {} from byte {} on", size(), count,
                offset);
  std::string bytes(count, '\0');
  fill(offset, bytes);
  return bytes;
}

std::string Source::start(std::int64_t count) const { return read(0, std::min(count, size())); }

void Source::for_each_item(std::int64_t offset, std::int64_t count, int item_bytes,
                           const std::function<void(std::int64_t, std::string_view)>& visit) const {
  const std::int64_t batch = 1 + (1 << 18) / item_bytes;
  for (std::int64_t first = 0; first < count; first += batch) {
    const std::int64_t items = std::min(batch, count - first);
    const std::string bytes = read(offset + first * item_bytes, items * item_bytes);
    for (std::int64_t i = 0; i < items; ++i) {
      visit(first + i, std::string_view(bytes).substr(i * item_bytes, item_bytes));
    }
  }
}

void Source::for_wanted_items(std::int64_t offset, std::int64_t first, std::int64_t end, int item_bytes,
                              const std::function<bool(std::int64_t)>& wanted,
                              const std::function<void(std::int64_t, std::string_view)>& visit) const {
  for (std::int64_t stop = first; first < end; first = ++stop) {
    while (stop < end && wanted(stop)) ++stop;
    for_each_item(offset + first * item_bytes, stop - first, item_bytes,
                  [&](std::int64_t i, std::string_view bytes) { visit(first + i, bytes); });
  }
}

FileSource::FileSource(const std::filesystem::path& path) {
  struct stat status{};
  const auto refuse = [] {
    throw InputError("cannot open the file: " + std::generic_category().message(errno));
  };
  if (::stat(path.c_str(), &status) != 0) refuse();
  require_input(!S_ISDIR(status.st_mode), "this is a directory, not a file");
  require_input(S_ISREG(status.st_mode),
                "this is a pipe or a device, not a regular file; save its content to a file first");
  descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor_ < 0) refuse();
  // The name may have gone to another file since stat().
  size_ = std::max<std::int64_t>(::lseek(descriptor_, 0, SEEK_END), 0);
}

FileSource::~FileSource() { ::close(descriptor_); }

void FileSource::fill(std::int64_t offset, std::span<char> bytes) const {
  while (!bytes.empty()) {
    const ssize_t got = ::pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) throw InputError("cannot read the file: " + std::generic_category().message(errno));
    require_input(got > 0, "the file was truncated while it was being read");
    bytes = bytes.subspan(got);
    offset += got;
  }
}

}  // namespace epsqcd::io
