#include "ensemble/store/hdf5_library.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace epsqcd::ensemble {
namespace {

std::string explanation(std::string_view innermost, std::string_view missing_filter) {
  if (!missing_filter.empty()) {
    // Such as: required filter 'lzf' is not registered
    const std::size_t first = missing_filter.find('\'') + 1;
    return fmt::format(
        "its data have passed through the filter {}, which this HDF5 library lacks. Write the file again "
        "with "
        "compression=\"gzip\" or none, or name the filter's plug-in in HDF5_PLUGIN_PATH",
        first > 0 ? missing_filter.substr(first, missing_filter.find('\'', first) - first) : "of a plug-in");
  }
  if (innermost.find("version") != std::string_view::npos) {
    return fmt::format(
        "it seems to have a layout that is too new for HDF5 {}.{}.{} ({}). If h5py wrote it with "
        "libver=\"latest\", write it again without that",
        H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE, innermost);
  }
  return fmt::format("it is damaged, or not the HDF5 file expected ({})", innermost);
}

}  // namespace

void throw_library_error() {
  const int system_cause = errno;
  struct Cause {
    std::array<char, 200> text{};
    std::array<char, 200> missing_filter{};
    bool memory = false;
  } cause;
  const auto take = [](unsigned depth, const H5E_error2_t* error, void* target) -> herr_t {
    auto& found = *static_cast<Cause*>(target);
    const char* const text = error->desc != nullptr ? error->desc : "";
    if (std::strstr(text, "required filter") != nullptr)
      std::strncpy(found.missing_filter.data(), text, found.missing_filter.size() - 1);
    if (depth > 0) return 0;
    std::strncpy(found.text.data(), text, found.text.size() - 1);
    found.memory = error->min_num == H5E_NOSPACE || error->min_num == H5E_CANTALLOC;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take, &cause);
  if (cause.memory) throw std::bad_alloc();
  throw LibraryError(explanation(cause.text.data(), cause.missing_filter.data()), system_cause);
}

hid_t pair_type(const char* first, const char* second) {
  const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
  H5Tinsert(type, first, 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(type, second, sizeof(double), H5T_NATIVE_DOUBLE);
  return type;
}

hid_t text_type() {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

hid_t flag_type() {
  const hid_t type = H5Tenum_create(H5T_NATIVE_INT8);
  for (const bool value : {false, true}) H5Tenum_insert(type, value ? "TRUE" : "FALSE", &value);
  return type;
}

hid_t timeless_properties(hid_t kind) {
  const hid_t properties = H5Pcreate(kind);
  H5Pset_obj_track_times(properties, false);
  return properties;
}

Handle::Handle(std::int64_t id) : id_(checked(id)) {}
Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}
void Handle::close() { checked(H5Idec_ref(std::exchange(id_, -1))); }

bool Group::has(const std::string& name) const {
  return checked(H5Lexists(id_, name.c_str(), H5P_DEFAULT)) > 0;
}

Group Group::open(const std::string& name) const { return Group(H5Gopen2(id_, name.c_str(), H5P_DEFAULT)); }

Group Group::create(const std::string& name) const {
  const Handle properties(timeless_properties(H5P_GROUP_CREATE));
  return Group(checked(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, properties, H5P_DEFAULT)));
}

}  // namespace epsqcd::ensemble
