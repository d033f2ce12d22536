#include "ensemble/folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "core/io/atomic_file.hpp"
#include "core/require.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

constexpr std::string_view record_heading = "# epsqcd parameters, version 1";
constexpr std::string_view method_heading = "# method";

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

std::string record_lines(const Attributes& attributes) {
  std::string text;
  for (const auto& [name, value] : attributes) text += fmt::format("{} = {}\n", name, to_text(value));
  return text;
}

// The parameters and the method.
std::pair<AttributeTexts, AttributeTexts> read_record(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::string line;
  const auto next_line = [&] {
    if (!std::getline(file, line)) return false;
    if (line.ends_with('\r')) line.pop_back();
    return true;
  };
  require_input(next_line() && line == record_heading,
                "{} is not a record of parameters that this version of epsqcd wrote. Choose another folder",
                path.string());
  std::pair<AttributeTexts, AttributeTexts> record;
  AttributeTexts* section = &record.first;
  while (next_line()) {
    if (line == method_heading) section = &record.second;
    const std::size_t sign = line.find(" = ");
    if (sign != std::string::npos && line[0] != '#') (*section)[line.substr(0, sign)] = line.substr(sign + 3);
  }
  return record;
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

void create_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  require_input(!error, "cannot create the folder {}: {}", folder.string(), error.message());
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  io::AtomicFile file(path);
  file.write(text);
  file.commit();
}

std::vector<std::string> names_in(const std::filesystem::path& folder, std::string_view suffix) {
  std::error_code error;
  const std::filesystem::directory_iterator entries(folder, error);
  require_input(!error, "cannot open the folder {}: {}", folder.string(), error.message());
  std::vector<std::string> names;
  for (const auto& entry : entries) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(suffix) && !entry.is_directory(error)) {
      names.push_back(name.substr(0, name.size() - suffix.size()));
    }
  }
  std::ranges::sort(names, natural_less);
  return names;
}

void bind_parameters(const std::filesystem::path& record, const Attributes& parameters,
                     const Attributes& method, bool any_method) {
  const FileLock lock(record.parent_path() / ".parameters.lock", FileLock::Wait::yes);
  if (!std::filesystem::exists(record)) {
    return write_text_file(record, fmt::format("{}\n{}{}\n{}", record_heading, record_lines(parameters),
                                               method_heading, record_lines(method)));
  }
  const auto [old_parameters, old_method] = read_record(record);
  std::string changed = differences(old_parameters, to_texts(parameters));
  if (changed.empty() && !any_method) changed = differences(old_method, to_texts(method));
  require_input(changed.empty(),
                "the folder was started with other parameters ({}). Choose another folder, or go on with "
                "--config {}",
                changed, record.string());
}

}  // namespace epsqcd::ensemble
