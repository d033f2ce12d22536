// Files of quark fields, built byte by byte. They share no code with the readers.
#pragma once

#include <fmt/format.h>
#include <zlib.h>

#include <bit>

#include "tests/core/io/file_builders.hpp"

namespace epsqcd::builders {

/// An entry of a propagator, which any precision holds exactly. Sink and source count 3 * spin + colour.
inline std::complex<double> quark_entry(std::int64_t site, int sink, int source) {
  return {static_cast<double>(site) + 0.5, sink + source / 16.0};
}

inline std::string quark_bytes(std::complex<double> z, int precision, bool big_endian = true) {
  const auto real = [&](double x) {
    return precision == 32 ? integer(std::bit_cast<std::uint32_t>(static_cast<float>(x)), 4, big_endian)
                           : integer(std::bit_cast<std::uint64_t>(x), 8, big_endian);
  };
  return real(z.real()) + real(z.imag());
}

/// [sink spin][source spin][sink colour][source colour]
inline std::string matrix_site(std::int64_t site, int precision, bool big_endian = true) {
  std::string bytes;
  for (int sink = 0; sink < 12; sink += 3) {
    for (int source = 0; source < 12; source += 3) {
      for (int colours = 0; colours < 9; ++colours)
        bytes +=
            quark_bytes(quark_entry(site, sink + colours / 3, source + colours % 3), precision, big_endian);
    }
  }
  return bytes;
}

/// The columns from `first` up to `end`, one after the other.
inline std::string columns_site(std::int64_t site, int precision, int first, int end) {
  std::string bytes;
  for (int i = 12 * first; i < 12 * end; ++i)
    bytes += quark_bytes(quark_entry(site, i % 12, i / 12), precision);
  return bytes;
}

inline std::string scidac_start(const Dims& dims) {
  return record("scidac-private-file-xml", fmt::format("<scidacFile><dims>{} {} {} {} </dims></scidacFile>",
                                                       dims[0], dims[1], dims[2], dims[3]));
}

/// The four records of a field, whose sites hold site_bytes(site).
template <class SiteBytes>
std::string scidac_field(const Dims& dims, int precision, int count, const std::string& info,
                         const SiteBytes& site_bytes) {
  std::string data;
  std::array<std::uint32_t, 2> sums{};
  for (int site = 0; site < volume(dims); ++site) {
    const std::string bytes = site_bytes(site);
    const auto crc =
        static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
    sums = {sums[0] ^ std::rotl(crc, site % 29), sums[1] ^ std::rotl(crc, site % 31)};
    data += bytes;
  }
  return record("scidac-private-record-xml", fmt::format("<precision>{}</precision><datacount>{}</datacount>",
                                                         precision == 32 ? 'F' : 'D', count)) +
         record("scidac-record-xml", info) + record("scidac-binary-data", data) +
         record("scidac-checksum", fmt::format("<suma>{:x}</suma><sumb>{:x}</sumb>", sums[0], sums[1]));
}

inline std::string chroma_propagator(const Dims& dims, int precision) {
  return scidac_start(dims) + scidac_field(dims, precision, 1, "<Propagator/>",
                                           [&](int site) { return matrix_site(site, precision); });
}

/// Colour by colour, each column after its source if there are any.
inline std::string usqcd_propagator(const Dims& dims, int precision, bool sources) {
  std::string file = scidac_start(dims);
  for (int n = 0; n < 12; ++n) {
    const std::string label = fmt::format("<spin>{}</spin><color>{}</color>", n % 4, n / 4);
    const int column = 3 * (n % 4) + n / 4;
    if (sources)
      file += scidac_field(dims, precision, 1, "<usqcdSourceInfo>" + label,
                           [&](int) { return std::string(3 * precision, '\0'); });
    file += scidac_field(dims, precision, 1, "<usqcdPropInfo>" + label,
                         [&](int site) { return columns_site(site, precision, column, column + 1); });
  }
  return file;
}

inline std::string npy_propagator(const Dims& dims, int precision) {
  std::string file = npy_header(
      fmt::format("{{'descr': '<c{}', 'fortran_order': False, 'shape': ({}, {}, {}, {}, 4, 4, 3, 3), }}",
                  precision / 4, dims[3], dims[2], dims[1], dims[0]));
  for (int site = 0; site < volume(dims); ++site) file += matrix_site(site, precision, false);
  return file;
}

}  // namespace epsqcd::builders
