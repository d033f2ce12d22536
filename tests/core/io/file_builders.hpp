// Gauge files in every format, built byte by byte. They share no code with the readers and writers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::builders {

/// A rough field in SU(3) whose reals are all different.
[[nodiscard]] GaugeField rough_field(const Dims& dims);

/// How links are stored.
struct Storage {
  int precision = 64;
  bool big_endian = true;
  int rows = 3;
};

/// `bytes` bytes of the integer.
[[nodiscard]] std::string integer(std::uint64_t value, int bytes, bool big_endian);

/// All links in natural order.
[[nodiscard]] std::string link_data(const GaugeField& field, const Storage& storage);

/// The definition of the plaquette, word for word.
[[nodiscard]] double plain_plaquette(const GaugeField& field);

[[nodiscard]] std::string nersc(const GaugeField& field, const Storage& storage = {});

/// With `ranks`, the sites are stored in that order, behind a table.
[[nodiscard]] std::string milc(const GaugeField& field, bool big_endian, const std::vector<int>& ranks = {});
[[nodiscard]] std::string old_milc(const GaugeField& field, bool big_endian);

[[nodiscard]] std::string record(const std::string& type, const std::string& payload);
[[nodiscard]] std::string format_record(const Dims& dims, const Storage& storage);
[[nodiscard]] std::string checksum_record(const GaugeField& field, const Storage& storage);
[[nodiscard]] std::string ildg(const GaugeField& field, const Storage& storage = {});
[[nodiscard]] std::string scidac(const GaugeField& field, int precision);

[[nodiscard]] std::string openqcd(const GaugeField& field);
[[nodiscard]] std::string ddalphaamg(const GaugeField& field);

/// MILC in 64 bits: as GLU writes it, or as Chroma does, with zeros for the checksums.
[[nodiscard]] std::string glu_milc(const GaugeField& field, bool big_endian);
[[nodiscard]] std::string chroma_milc(const GaugeField& field, const Storage& storage);
/// Grid's SciDAC checkpoint, with this text for the plaquette.
[[nodiscard]] std::string grid(const GaugeField& field, int precision, const std::string& plaquette = "0");
[[nodiscard]] std::string hirep(const GaugeField& field, const Storage& storage = {});
[[nodiscard]] std::string bmw(const GaugeField& field);
[[nodiscard]] std::string npy_header(const std::string& dictionary, int version = 1);
[[nodiscard]] std::string npy(const GaugeField& field, const Storage& storage, bool fortran_order = false,
                              int version = 1);
/// The links in the order [mu][t][z][y][x].
[[nodiscard]] std::vector<Link> by_direction(const GaugeField& field);
/// One real on each line.
[[nodiscard]] std::string link_text(const GaugeField& field);

struct Sample {
  std::string format;  ///< as the reader names it
  std::string bytes;
};

/// One file of each format, and the main variants. The extents must be even.
[[nodiscard]] std::vector<Sample> samples(const GaugeField& field);

/// The same for the formats and variants that have no checksum, no extents, or neither in the usual place.
[[nodiscard]] std::vector<Sample> peer_samples(const GaugeField& field);

}  // namespace epsqcd::builders
