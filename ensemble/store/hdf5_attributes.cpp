// The attributes of a group.
#include <memory>

#include "ensemble/store/hdf5_library.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

template <class Entry>
void write_attribute(hid_t group, const std::string& name, const Entry* entries, const hsize_t* count) {
  const Handle type(type_of<Entry>());
  const Handle space(count != nullptr ? H5Screate_simple(1, count, nullptr) : H5Screate(H5S_SCALAR));
  const Handle id(H5Acreate2(group, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (count == nullptr || *count > 0) checked(H5Awrite(id, type, static_cast<const void*>(entries)));
}

template <class Entry>
Attribute read_numbers(hid_t id, hid_t space) {
  std::vector<Entry> entries(checked(H5Sget_simple_extent_npoints(space)));
  if (!entries.empty()) checked(H5Aread(id, Handle(type_of<Entry>()), entries.data()));
  if (H5Sget_simple_extent_type(space) == H5S_SCALAR) return entries[0];
  return entries;
}

void read_attribute(hid_t id, Attributes& target) {
  std::string name(checked(H5Aget_name(id, 0, nullptr)), '\0');
  checked(H5Aget_name(id, name.size() + 1, name.data()));
  const Handle type(H5Aget_type(id));
  const Handle space(H5Aget_space(id));
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_INTEGER) target[name] = read_numbers<std::int64_t>(id, space);
  if (kind == H5T_FLOAT) target[name] = read_numbers<double>(id, space);
  if (H5Sget_simple_extent_type(space) != H5S_SCALAR) return;
  if (kind == H5T_ENUM) {
    std::int8_t flag = 0;
    checked(H5Aread(id, Handle(flag_type()), &flag));
    target[name] = flag != 0;
  } else if (kind == H5T_STRING && H5Tis_variable_str(type) > 0) {
    char* raw = nullptr;
    checked(H5Aread(id, type, static_cast<void*>(&raw)));
    const std::unique_ptr<char, herr_t (*)(void*)> text(raw, H5free_memory);
    target[name] = std::string(raw != nullptr ? raw : "");
  }
}

}  // namespace

void Group::write_attributes(const Attributes& attributes) const {
  for (const auto& entry : attributes) {
    const auto write_one = [&]<class T>(const T& value) {
      if constexpr (std::is_arithmetic_v<T>) {
        write_attribute(id_, entry.first, &value, nullptr);
      } else if constexpr (std::is_same_v<T, std::string>) {
        const std::string text = printable(value);
        const char* const characters = text.c_str();
        write_attribute(id_, entry.first, &characters, nullptr);
      } else {
        const hsize_t count = value.size();
        write_attribute(id_, entry.first, value.data(), &count);
      }
    };
    std::visit(write_one, entry.second);
  }
}

Attributes Group::attributes() const {
  Attributes result;
  const int count = checked(H5Aget_num_attrs(id_));
  for (int k = 0; k < count; ++k) {
    read_attribute(Handle(H5Aopen_by_idx(id_, ".", H5_INDEX_NAME, H5_ITER_INC, k, H5P_DEFAULT, H5P_DEFAULT)),
                   result);
  }
  return result;
}

}  // namespace epsqcd::ensemble
