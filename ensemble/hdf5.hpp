// The part of HDF5 that the project's files need. Its own header is included by one file only.
#pragma once

#include <complex>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <epsqcd/gauge_field.hpp>

#include "core/require.hpp"
#include "ensemble/attributes.hpp"

namespace epsqcd::ensemble {

using Shape = std::vector<std::int64_t>;

/// Owns one of HDF5's identifiers.
class Handle {
 public:
  /// Throws InputError, with HDF5's reason, if the identifier is that of a failed call.
  explicit Handle(std::int64_t id);
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle();

  operator std::int64_t() const { return id_; }

 private:
  std::int64_t id_;
};

/// A group in a file. Every function throws InputError if the file is damaged or lacks what is asked for.
/// Entries of datasets are double, Bounded<double> or std::complex<double>, and are written with checksums.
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

 private:
  Handle id_;
};

/// The kind of one of the project's files, and the version of its layout.
struct FileFormat {
  const char* name;
  std::int64_t version;
};

/// Builds the file in memory and then writes it atomically. Its bytes depend on its content alone.
/// Throws InputError if it cannot be created, and std::system_error if writing fails.
void write_hdf5(const std::filesystem::path& path, const FileFormat& format,
                const std::function<void(const Group&)>& fill);

/// Opens any HDF5 file. An InputError gains the name of the file.
void read_hdf5(const std::filesystem::path& path, const std::function<void(const Group&)>& take);

/// Throws InputError unless the root group is of this kind, and of this version or an earlier one.
void require_format(const Group& root, const FileFormat& format);

/// Throws InputError unless there is an attribute of this name and type.
template <class T>
[[nodiscard]] T attribute(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  require_input(found != attributes.end() && std::holds_alternative<T>(found->second),
                "the attribute '{}' is missing or of the wrong type", name);
  return std::get<T>(found->second);
}

/// The shape of `count` quark fields: count, T, Z, Y, X, spin, colour.
[[nodiscard]] inline Shape quark_shape(std::int64_t count, const Dims& dims) {
  return {count, dims[3], dims[2], dims[1], dims[0], 4, 3};
}

}  // namespace epsqcd::ensemble
