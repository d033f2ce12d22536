// The part of HDF5 that the project's files need. Only hdf5_library.hpp includes its header.
#pragma once

#include <complex>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/parallel/partition.hpp"
#include "core/require.hpp"
#include "ensemble/store/attributes.hpp"

namespace epsqcd::ensemble {

using Shape = std::vector<std::int64_t>;
/// This rank's slabs of some quark fields.
using FieldSlabs = std::vector<std::span<const std::complex<double>>>;

/// Owns one of HDF5's identifiers.
class Handle {
 public:
  /// Throws InputError, with HDF5's reason, if the identifier is that of a failed call.
  explicit Handle(std::int64_t id);
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle();

  /// Lets go of it now. Unlike the destructor, this throws if what it holds cannot be written.
  void close();

  operator std::int64_t() const { return id_; }

 private:
  std::int64_t id_;
};

/// A group in a file. Every function throws InputError if the file is damaged or lacks what is asked for.
/// Datasets hold double, Bounded<double>, complex numbers or quark fields, and are written with checksums.
class Group {
 public:
  explicit Group(std::int64_t id) : id_(id) {}

  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] Group open(const std::string& name) const;
  [[nodiscard]] Group create(const std::string& name) const;

  /// Text passes through printable().
  void write_attributes(const Attributes& attributes) const;
  /// Leaves out those that have no form as an Attribute.
  [[nodiscard]] Attributes attributes() const;

  [[nodiscard]] Shape shape(const std::string& name) const;

  /// Writes the parts one after the other along the first axis. `shape` is that of the whole, which is not
  /// empty.
  template <class Entry>
  void write(const std::string& name, const Shape& shape,
             const std::vector<std::span<const Entry>>& parts) const;

  /// Reads a dataset of this shape as so many equal parts along its first axis.
  template <class Entry>
  [[nodiscard]] std::vector<std::vector<Entry>> read(const std::string& name, const Shape& shape,
                                                     std::int64_t parts = 1) const;

  /// Writes a dataset of quark_shape(), one time slice at a time, on the first rank. The other ranks call
  /// send_fields() meanwhile.
  void write_fields(const std::string& name, const Partition& partition, const FieldSlabs& fields) const;

  /// Reads this rank's slabs from a dataset of quark_shape(), which for one field may lack its first axis.
  [[nodiscard]] std::vector<QuarkField<double>> read_fields(const std::string& name,
                                                            const Partition& partition,
                                                            std::int64_t count) const;

 private:
  Handle id_;
};

/// See Group::write_fields().
void send_fields(const Partition& partition, const FieldSlabs& fields);

/// The kind of one of the project's files, and the version of its layout.
struct FileFormat {
  const char* name;
  std::int64_t version;
};

/// Writes the file atomically. Its bytes depend on its content alone.
/// Throws InputError if it cannot be created, and std::system_error if writing fails.
void write_hdf5(const std::filesystem::path& path, const FileFormat& format,
                const std::function<void(const Group&)>& fill);

/// Opens any HDF5 file. An InputError gains the name of the file.
void read_hdf5(const std::filesystem::path& path, const std::function<void(const Group&)>& take);

/// Throws InputError unless the root group is of this kind, and of this version or an earlier one.
void require_format(const Group& root, const FileFormat& format);

/// The shape of `count` quark fields: count, T, Z, Y, X, spin, colour.
[[nodiscard]] inline Shape quark_shape(std::int64_t count, const Dims& dims) {
  return {count, dims[3], dims[2], dims[1], dims[0], 4, 3};
}

}  // namespace epsqcd::ensemble
