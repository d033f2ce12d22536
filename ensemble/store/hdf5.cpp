// Opening and writing whole files, and the seal on their text.
#include "ensemble/store/hdf5.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <mutex>
#include <system_error>

#include "core/io/atomic_file.hpp"
#include "ensemble/store/hdf5_library.hpp"

namespace epsqcd::ensemble {
namespace {

// While it lives, HDF5 prints no errors, and other threads wait: it need not have been built for threads.
class LibraryUse {
 public:
  LibraryUse() {
    H5dont_atexit();  // its handler crashes on a file whose closing has failed
    H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  LibraryUse(const LibraryUse&) = delete;
  LibraryUse& operator=(const LibraryUse&) = delete;
  ~LibraryUse() { H5Eset_auto2(H5E_DEFAULT, handler_, data_); }

 private:
  static inline std::recursive_mutex turn;
  std::lock_guard<std::recursive_mutex> lock_{turn};
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
};

// HDF5 keeps text without a checksum, and crashes or hangs if that is damaged. So the user block of each file
// holds a checksum of the first MiB after it, within which all text lies.
constexpr std::size_t user_block_size = 512;
constexpr std::size_t sealed_size = 1 << 20;
constexpr std::string_view seal_label = "epsqcd crc32 ";

std::string seal_of(std::string_view image) {
  const std::string_view sealed = image.substr(std::min(image.size(), user_block_size), sealed_size);
  return fmt::format("{}{:08x}\n", seal_label,
                     crc32_z(0, reinterpret_cast<const Bytef*>(sealed.data()), sealed.size()));
}

std::string sealed_start(const std::filesystem::path& path) {
  std::string start(std::min<std::uintmax_t>(file_size(path), user_block_size + sealed_size), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start;
}

void require_unbroken_seal(const std::filesystem::path& path) {
  const std::string start = sealed_start(path);
  require_input(!start.starts_with(seal_label) || start.starts_with(seal_of(start)),
                "it is damaged, or was changed after it was written: its checksum is wrong");
}

}  // namespace

void write_hdf5(const std::filesystem::path& path, const FileFormat& format,
                const std::function<void(const Group&)>& fill) {
  io::AtomicFile output(path);
  try {
    const LibraryUse use;
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    // The default driver would look for the real name of the temporary file, which may have none.
    checked(H5Pset_fapl_stdio(access));
    checked(H5Pset_file_locking(access, false, true));
    // The layout of version 1.8 is the oldest that has checksums on its metadata.
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    const Handle creation(timeless_properties(H5P_FILE_CREATE));
    checked(H5Pset_userblock(creation, user_block_size));
    Handle file(H5Fcreate(output.working_name().c_str(), H5F_ACC_TRUNC, creation, access));
    {
      const Group root(H5Gopen2(file, "/", H5P_DEFAULT));
      root.write_attributes({{"format", std::string(format.name)},
                             {"format_version", format.version},
                             {"epsqcd_version", std::string(version())}});
      fill(root);
    }
    checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
    file.close();
  } catch (const LibraryError& error) {
    throw std::system_error(error.cause != 0 ? error.cause : EIO, std::generic_category(),
                            path.string() + ": cannot write the file");
  }
  output.write(seal_of(sealed_start(output.working_name())));
  output.commit();
}

void read_hdf5(const std::filesystem::path& path, const std::function<void(const Group&)>& take) {
  try {
    const int unreadable = access(path.c_str(), R_OK) == 0 ? 0 : errno;
    require_input(unreadable == 0, "cannot open it: {}", std::strerror(unreadable));
    require_input(std::filesystem::is_regular_file(path), "it is not a regular file");
    require_unbroken_seal(path);
    const LibraryUse use;
    const Handle properties(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_file_locking(properties, false, true));  // files are replaced, never changed
    const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, properties));
    take(Group(H5Gopen2(file, "/", H5P_DEFAULT)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

void require_format(const Group& root, const FileFormat& format) {
  const Attributes found = root.attributes();
  require_input(found.contains("format") && found.at("format") == Attribute(std::string(format.name)),
                "it is not an '{}' file", format.name);
  const auto stored = attribute<std::int64_t>(found, "format_version");
  require_input(1 <= stored && stored <= format.version,
                "its format has version {}, and this epsqcd reads up to version {}", stored, format.version);
}

}  // namespace epsqcd::ensemble
