// The datasets of a group.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>
#include <memory>
#include <numeric>

#include "core/lattice/geometry.hpp"
#include "ensemble/store/hdf5_library.hpp"

namespace epsqcd::ensemble {
namespace {

// HDF5 converts compounds member by member, and would leave a missing member as it was without a word.
void require_members(hid_t stored, hid_t wanted, const std::string& name) {
  if (H5Tget_class(wanted) != H5T_COMPOUND) return;
  for (const unsigned k : {0U, 1U}) {
    const std::unique_ptr<char, herr_t (*)(void*)> member(H5Tget_member_name(wanted, k), H5free_memory);
    require_input(H5Tget_class(stored) == H5T_COMPOUND && H5Tget_member_index(stored, member.get()) >= 0,
                  "the entries of '{}' have no member '{}'; complex numbers are compounds of 'r' and 'i'",
                  name, member.get());
  }
}

using Extents = std::vector<hsize_t>;

/// The entries of a dataset from `start` on.
struct Box {
  Extents start;
  Extents extents;

  /// One of several equal parts along the first axis.
  static Box part_of(const Shape& shape, std::size_t parts, std::size_t part) {
    Box box{Extents(shape.size()), {shape.begin(), shape.end()}};
    box.extents[0] /= parts;
    box.start[0] = part * box.extents[0];
    return box;
  }
  [[nodiscard]] std::size_t entries() const {
    return std::accumulate(extents.begin(), extents.end(), std::size_t{1}, std::multiplies());
  }
  /// `transfer` is H5Dread or H5Dwrite.
  template <class Entry, class Transfer>
  void move(Transfer transfer, hid_t dataset, const void* entries) const {
    const Handle space(H5Dget_space(dataset));
    checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, extents.data(), nullptr));
    const Handle memory(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
    checked(
        transfer(dataset, Handle(type_of<Entry>()), memory, space, H5P_DEFAULT, const_cast<void*>(entries)));
  }
};

template <class Entry>
hid_t new_dataset(hid_t group, const std::string& name, const Shape& shape) {
  const Extents extents(shape.begin(), shape.end());
  const int rank = static_cast<int>(extents.size());
  Extents chunk = extents;
  if (rank > 2) chunk[0] = chunk[1] = 1;  // one time slice of one field
  const Handle properties(timeless_properties(H5P_DATASET_CREATE));
  checked(H5Pset_chunk(properties, rank, chunk.data()));
  checked(H5Pset_fletcher32(properties));
  const Handle space(H5Screate_simple(rank, extents.data(), nullptr));
  return checked(
      H5Dcreate2(group, name.c_str(), Handle(type_of<Entry>()), space, H5P_DEFAULT, properties, H5P_DEFAULT));
}

template <class Entry>
std::vector<std::vector<Entry>> read_boxes(hid_t group, const std::string& name,
                                           const std::vector<Box>& boxes) {
  const Handle dataset(H5Dopen2(group, name.c_str(), H5P_DEFAULT));
  require_members(Handle(H5Dget_type(dataset)), Handle(type_of<Entry>()), name);
  std::vector<std::vector<Entry>> result;
  result.reserve(boxes.size());
  for (const Box& box : boxes) box.move<Entry>(H5Dread, dataset, result.emplace_back(box.entries()).data());
  return result;
}

void require_shape(const std::string& name, const Shape& stored, const Shape& shape) {
  require_input(stored == shape, "the dataset '{}' has the shape ({}), not ({})", name,
                fmt::join(stored, ", "), fmt::join(shape, ", "));
}

/// The first rank calls take(k, t, entries) for each time slice of each field.
template <class Take>
void collect_fields(const Partition& partition, const FieldSlabs& fields, const Take& take) {
  constexpr std::size_t site_bytes = site_components * sizeof(std::complex<double>);
  for (std::size_t k = 0; k < fields.size(); ++k) {
    require_input(fields[k].size() == site_components * partition.sites(),
                  "a quark field does not fit the lattice");
    partition.collect(
        site_bytes,
        [&](std::int64_t own, char* record) {
          std::memcpy(record, &fields[k][site_components * own], site_bytes);
        },
        [&](int t, std::string_view slice) { take(k, t, &slice.front()); });
  }
}

}  // namespace

Shape Group::shape(const std::string& name) const {
  require_input(H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0, "it has no dataset '{}'", name);
  const Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  const Handle space(H5Dget_space(dataset));
  Extents extents(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  return {extents.begin(), extents.end()};
}

template <class Entry>
void Group::write(const std::string& name, const Shape& shape,
                  const std::vector<std::span<const Entry>>& parts) const {
  Handle dataset(new_dataset<Entry>(id_, name, shape));
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Box box = Box::part_of(shape, parts.size(), k);
    require_input(parts[k].size() == box.entries(), "the data for '{}' do not have its shape", name);
    box.move<Entry>(H5Dwrite, dataset, parts[k].data());
  }
  dataset.close();
}

template <class Entry>
std::vector<std::vector<Entry>> Group::read(const std::string& name, const Shape& shape,
                                            std::int64_t parts) const {
  require_shape(name, this->shape(name), shape);
  std::vector<Box> boxes(parts);
  for (std::int64_t k = 0; k < parts; ++k) boxes[k] = Box::part_of(shape, parts, k);
  return read_boxes<Entry>(id_, name, boxes);
}

template void Group::write(const std::string&, const Shape&,
                           const std::vector<std::span<const double>>&) const;
template void Group::write(const std::string&, const Shape&,
                           const std::vector<std::span<const Bounded<double>>>&) const;
template void Group::write(const std::string&, const Shape&,
                           const std::vector<std::span<const std::complex<double>>>&) const;
template std::vector<std::vector<std::complex<double>>> Group::read(const std::string&, const Shape&,
                                                                    std::int64_t) const;
template std::vector<std::vector<double>> Group::read(const std::string&, const Shape&, std::int64_t) const;
template std::vector<std::vector<Bounded<double>>> Group::read(const std::string&, const Shape&,
                                                               std::int64_t) const;

void Group::write_fields(const std::string& name, const Partition& partition,
                         const FieldSlabs& fields) const {
  const Shape shape = quark_shape(std::ssize(fields), partition.dims());
  Handle dataset(new_dataset<std::complex<double>>(id_, name, shape));
  collect_fields(partition, fields, [&](std::size_t k, int t, const char* entries) {
    Box box = Box::part_of(shape, fields.size(), k);
    box.start[1] = t;
    box.extents[1] = 1;
    box.move<std::complex<double>>(H5Dwrite, dataset, entries);
  });
  dataset.close();
}

void send_fields(const Partition& partition, const FieldSlabs& fields) {
  collect_fields(partition, fields, [](std::size_t, int, const char*) {});
}

std::vector<QuarkField<double>> Group::read_fields(const std::string& name, const Partition& partition,
                                                   std::int64_t count) const {
  const Shape stored = shape(name);
  const int omitted = stored.size() == 6 && count == 1 ? 1 : 0;
  const Shape whole = quark_shape(count, partition.dims());
  require_shape(name, stored, {whole.begin() + omitted, whole.end()});
  const auto& [first, extents] = partition.slab();
  const Shape own = quark_shape(1, extents);
  std::vector<Box> boxes(count);
  for (std::int64_t k = 0; k < count; ++k) {
    const Shape start{k, first[3], first[2], 0, 0, 0, 0};
    boxes[k] = {{start.begin() + omitted, start.end()}, {own.begin() + omitted, own.end()}};
  }
  return read_boxes<std::complex<double>>(id_, name, boxes);
}

}  // namespace epsqcd::ensemble
