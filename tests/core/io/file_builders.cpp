#include "tests/core/io/file_builders.hpp"

#include <fmt/format.h>

#include <bit>
#include <numeric>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/geometry.hpp"
#include "core/lattice/su3.hpp"

namespace epsqcd::builders {
namespace {

std::uint64_t bits_of(double real, int precision) {
  return precision == 32 ? std::bit_cast<std::uint32_t>(static_cast<float>(real))
                         : std::bit_cast<std::uint64_t>(real);
}

std::vector<std::uint64_t> stored_reals(std::span<const Link> links, const Storage& storage) {
  std::vector<std::uint64_t> reals;
  for (const Link& link : links) {
    for (int i = 0; i < 3 * storage.rows; ++i) {
      reals.push_back(bits_of(link[i].real(), storage.precision));
      reals.push_back(bits_of(link[i].imag(), storage.precision));
    }
  }
  return reals;
}

std::string bytes_of(std::span<const Link> links, const Storage& storage) {
  std::string bytes;
  for (const auto real : stored_reals(links, storage))
    bytes += integer(real, storage.precision / 8, storage.big_endian);
  return bytes;
}

std::uint32_t rotated_sum(const std::vector<std::uint64_t>& words, int period) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < words.size(); ++i) sum ^= words[i] << i % period;
  return static_cast<std::uint32_t>(sum ^ sum >> 32);
}

std::uint32_t bitwise_crc(const std::string& bytes) {
  std::uint32_t crc = ~0U;
  for (const char byte : bytes) {
    crc ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1) * 0xedb88320;
  }
  return ~crc;
}

std::string integers(std::initializer_list<int> values, bool big_endian) {
  std::string bytes;
  for (const int value : values) bytes += integer(value, 4, big_endian);
  return bytes;
}

std::string three_plaquettes(const GaugeField& field) {
  return integer(bits_of(3 * plain_plaquette(field), 64), 8, false);
}

}  // namespace

GaugeField rough_field(const Dims& dims) { return roughened(GaugeField(dims), 0.5, 1); }

std::string integer(std::uint64_t value, int bytes, bool big_endian) {
  std::string result;
  for (int i = 0; i < bytes; ++i) result += static_cast<char>(value >> 8 * (big_endian ? bytes - 1 - i : i));
  return result;
}

std::string link_data(const GaugeField& field, const Storage& storage) {
  return bytes_of(field.links(), storage);
}

double plain_plaquette(const GaugeField& field) {
  double sum = 0;
  for (std::int64_t n = 0; n < field.sites(); ++n) {
    for (int mu = 0; mu < 4; ++mu) {
      for (int nu = mu + 1; nu < 4; ++nu) {
        Link loop = su3::product(field.link(n, mu), field.link(neighbour(field.dims(), n, mu, 1), nu));
        loop = su3::product(loop, su3::adjoint(field.link(neighbour(field.dims(), n, nu, 1), mu)));
        loop = su3::product(loop, su3::adjoint(field.link(n, nu)));
        sum += (loop[0] + loop[4] + loop[8]).real();
      }
    }
  }
  return sum / static_cast<double>(18 * field.sites());
}

std::string nersc(const GaugeField& field, const Storage& storage) {
  std::uint32_t checksum = 0;
  for (const auto real : stored_reals(field.links(), storage)) checksum += real + (real >> 32);
  double trace = 0;
  for (const Link& u : field.links())
    trace += (u[0] + u[4] + u[8]).real() / static_cast<double>(12 * field.sites());
  const auto [x, y, z, t] = field.dims();
  return fmt::format(
             "BEGIN_HEADER\nDATATYPE = 4D_SU3_GAUGE{}\nDIMENSION_1 = {}\nDIMENSION_2 = {}\nDIMENSION_3 = {}\n"
             "DIMENSION_4 = {}\nCHECKSUM = {:x}\nLINK_TRACE = {:.12f}\nPLAQUETTE = {:.12f}\n"
             "FLOATING_POINT = IEEE{}{}\nEND_HEADER\n",
             storage.rows == 3 ? "_3x3" : "", x, y, z, t, checksum, trace, plain_plaquette(field),
             storage.precision, storage.big_endian ? "BIG" : "LITTLE") +
         link_data(field, storage);
}

std::string milc(const GaugeField& field, bool big_endian, const std::vector<int>& ranks) {
  const auto [x, y, z, t] = field.dims();
  std::string bytes = integers({20103, x, y, z, t}, big_endian) + "Mon Jan  1 00:00:00 2001";
  bytes.resize(84);
  bytes += integer(ranks.empty() ? 0 : 1, 4, big_endian);
  std::vector<Link> links(field.links().begin(), field.links().end());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    bytes += integer(ranks[i], 4, big_endian);
    for (int mu = 0; mu < 4; ++mu) links[4 * i + mu] = field.link(ranks[i], mu);
  }
  for (const int period : {29, 31})
    bytes += integer(rotated_sum(stored_reals(links, {32}), period), 4, big_endian);
  return bytes + bytes_of(links, {32, big_endian});
}

std::string old_milc(const GaugeField& field, bool big_endian) {
  const auto [x, y, z, t] = field.dims();
  return integers({59354, x, y, z, t, std::bit_cast<int>(5.5F), 0}, big_endian) +
         link_data(field, {32, big_endian});
}

std::string record(const std::string& type, const std::string& payload) {
  return integer(0x456789ab'0001'0000, 8, true) + integer(payload.size(), 8, true) + type +
         std::string(128 - type.size(), '\0') + payload + std::string(-payload.size() % 8, '\0');
}

std::string format_record(const Dims& dims, const Storage& storage) {
  return record("ildg-format",
                fmt::format("<ildgFormat a=\"unclosed><field>su3gauge</field>{}<precision>{}</precision>"
                            "<lx> {} </lx><ly>{}</ly><lz>{}</lz><lt>\n{}\n</lt></ildgFormat>",
                            storage.rows == 2 ? "<rows>2</rows>" : "", storage.precision, dims[0], dims[1],
                            dims[2], dims[3]));
}

std::string checksum_record(const GaugeField& field, const Storage& storage) {
  std::vector<std::uint64_t> crcs;
  crcs.reserve(field.sites());
  for (std::int64_t n = 0; n < field.sites(); ++n)
    crcs.push_back(bitwise_crc(bytes_of(field.links().subspan(4 * n, 4), storage)));
  return record("scidac-checksum",
                fmt::format("<scidacChecksum><suma>{:#x}</suma><sumb> {:x}</sumb></scidacChecksum>",
                            rotated_sum(crcs, 29), rotated_sum(crcs, 31)) +
                    '\0');
}

std::string ildg(const GaugeField& field, const Storage& storage) {
  return record("xlf-info", fmt::format(" plaquette = {:e}\n trajectory nr = 7", plain_plaquette(field))) +
         format_record(field.dims(), storage) + checksum_record(field, storage) +
         record("ildg-binary-data", link_data(field, storage));
}

std::string scidac(const GaugeField& field, int precision) {
  const auto [x, y, z, t] = field.dims();
  return record("scidac-private-file-xml", fmt::format("<dims>{} {} {} {} </dims>", x, y, z, t) + '\0') +
         record("scidac-private-record-xml",
                fmt::format("<precision>{}</precision><colors>3</colors><typesize>{}</typesize>",
                            precision == 32 ? 'F' : 'D', 18 * precision / 8)) +
         checksum_record(field, {precision}) + record("scidac-binary-data", link_data(field, {precision}));
}

std::string openqcd(const GaugeField& field) {
  const Dims& dims = field.dims();
  std::vector<Link> links;
  for (int t = 0; t < dims[3]; ++t) {
    for (int x = 0; x < dims[0]; ++x) {
      for (int y = 0; y < dims[1]; ++y) {
        for (int z = 0; z < dims[2]; ++z) {
          if ((t + x + y + z) % 2 == 0) continue;
          const std::int64_t n = site_rank(dims, {x, y, z, t});
          for (const int mu : {3, 0, 1, 2}) {
            links.push_back(field.link(n, mu));
            links.push_back(field.link(neighbour(dims, n, mu, -1), mu));
          }
        }
      }
    }
  }
  return integers({dims[3], dims[0], dims[1], dims[2]}, false) + three_plaquettes(field) +
         bytes_of(links, {64, false});
}

std::string ddalphaamg(const GaugeField& field) {
  const auto [x, y, z, t] = field.dims();
  std::vector<Link> links;
  for (std::int64_t n = 0; n < field.sites(); ++n) {
    for (const int mu : {3, 2, 1, 0}) links.push_back(field.link(n, mu));
  }
  return integers({t, z, y, x}, false) + three_plaquettes(field) + bytes_of(links, {64, false});
}

std::string glu_milc(const GaugeField& field, bool big_endian) {
  std::vector<std::uint64_t> words = stored_reals(field.links(), {64});
  for (auto& word : words) word = static_cast<std::uint32_t>(word + (word >> 32));
  return integer(20104, 4, big_endian) + milc(field, big_endian).substr(4, 84) +
         integer(rotated_sum(words, 29), 4, big_endian) + integer(rotated_sum(words, 31), 4, big_endian) +
         link_data(field, {64, big_endian});
}

std::string chroma_milc(const GaugeField& field, const Storage& storage) {
  return milc(field, storage.big_endian).substr(0, 88) + std::string(8, '\0') + link_data(field, storage);
}

std::string grid(const GaugeField& field, int precision, const std::string& plaquette) {
  std::string xml = "<FieldMetaData>\n  <nd>4</nd>\n  <dimension>\n";
  for (const int extent : field.dims()) xml += fmt::format("    <elem>{}</elem>\n", extent);
  xml += "  </dimension>\n  <boundary><elem>PERIODIC</elem></boundary>\n  <plaquette>" + plaquette +
         "</plaquette>\n  <sequence_number>30</sequence_number>\n</FieldMetaData>";
  return record("grid-format", xml) + checksum_record(field, {precision}) +
         record("ildg-binary-data", link_data(field, {precision}));
}

std::string hirep(const GaugeField& field, const Storage& storage) {
  const Dims& dims = field.dims();
  std::vector<Link> links;
  for (int t = 0; t < dims[3]; ++t) {
    for (int x = 0; x < dims[0]; ++x) {
      for (int y = 0; y < dims[1]; ++y) {
        for (int z = 0; z < dims[2]; ++z) {
          for (const int mu : {3, 0, 1, 2}) links.push_back(field.link(site_rank(dims, {x, y, z, t}), mu));
        }
      }
    }
  }
  return integers({3, dims[3], dims[0], dims[1], dims[2]}, storage.big_endian) +
         integer(bits_of(plain_plaquette(field), 64), 8, storage.big_endian) + bytes_of(links, storage);
}

std::string bmw(const GaugeField& field) {
  std::uint64_t a = 1;
  std::uint64_t b = 0;
  for (const auto real : stored_reals(field.links(), {64, true, 2})) {
    for (const auto word : {real >> 32, real & 0xffffffff}) {
      a = (a + word) % 4294967291;
      b = (b + a) % 4294967291;
    }
  }
  const auto [x, y, z, t] = field.dims();
  std::string header = fmt::format("#BMW {} {} {} {} {:x}\nbeta = 6\n", x, y, z, t, b << 32 | a);
  header.resize(4096, '\n');
  return header + link_data(field, {64, true, 2});
}

std::string npy_header(const std::string& dictionary, int version) {
  return "\x93NUMPY" + integer(version, 2, false) +
         integer(dictionary.size() + 1, version == 1 ? 2 : 4, false) + dictionary + "\n";
}

std::vector<Link> by_direction(const GaugeField& field) {
  std::vector<Link> links;
  for (int mu = 0; mu < 4; ++mu) {
    for (std::int64_t n = 0; n < field.sites(); ++n) links.push_back(field.link(n, mu));
  }
  return links;
}

std::string npy(const GaugeField& field, const Storage& storage, bool fortran_order, int version) {
  const auto [x, y, z, t] = field.dims();
  const std::string plain = bytes_of(by_direction(field), storage);
  std::string data = plain;
  const std::size_t size = storage.precision / 4;
  for (std::size_t i = 0; fortran_order && i < plain.size() / size; ++i) {
    // The digits of i, in the mixed radix of the shape, in reverse.
    std::size_t rest = i;
    std::size_t reversed = 0;
    for (const int extent : {3, 3, x, y, z, t, 4}) {
      reversed = reversed * extent + rest % extent;
      rest /= extent;
    }
    data.replace(reversed * size, size, plain, i * size, size);
  }
  return npy_header(
             fmt::format("{{'descr': '{}c{}', 'fortran_order': {}, 'shape': (4, {}, {}, {}, {}, 3, 3), }}",
                         storage.big_endian ? '>' : '<', size, fortran_order ? "True" : "False", t, z, y, x),
             version) +
         data;
}

std::string link_text(const GaugeField& field) {
  std::string text;
  for (const auto real : stored_reals(field.links(), {64}))
    text += fmt::format("{}\n", std::bit_cast<double>(real));
  return text;
}

std::vector<Sample> peer_samples(const GaugeField& field) {
  std::vector<Sample> all{{"bmw", bmw(field)}, {"text", link_text(field)}};
  const std::string unfilled =
      record("scidac-private-record-xml", "<precision>0</precision><colors>0</colors><typesize>0</typesize>");
  for (const int precision : {32, 64}) {
    const std::string checksum = checksum_record(field, {precision});
    const std::string links = link_data(field, {precision});
    all.push_back({"ildg", grid(field, precision)});
    all.push_back({"ildg", fmt::format("{}{}{}", checksum, unfilled, record("ildg-binary-data", links))});
    all.push_back({"scidac", checksum + record("gpt-binary-data", links)});
    for (const bool big_endian : {true, false}) {
      const Storage storage{precision, big_endian};
      all.push_back({"milc", chroma_milc(field, storage)});
      all.push_back({"hirep", hirep(field, storage)});
      all.push_back({"numpy", npy(field, storage, false, big_endian ? 2 : 1)});
      all.push_back({"numpy", npy(field, storage, true, big_endian ? 1 : 3)});
      all.push_back({"bare", link_data(field, storage)});
      all.push_back({"bare", link_data(field, {precision, big_endian, 2})});
      if (precision == 64) all.push_back({"milc", glu_milc(field, big_endian)});
    }
  }
  return all;
}

std::vector<Sample> samples(const GaugeField& field) {
  std::vector<int> ranks(field.sites());
  std::iota(ranks.begin(), ranks.end() - 3, 3);
  std::iota(ranks.end() - 3, ranks.end(), 0);
  return {{"nersc", nersc(field)},
          {"nersc", nersc(field, {32, false, 2})},
          {"ildg", ildg(field)},
          {"ildg", ildg(field, {32, true, 2})},
          {"scidac", scidac(field, 32)},
          {"scidac", scidac(field, 64)},
          {"milc", milc(field, true)},
          {"milc", milc(field, false, ranks)},
          {"milc-old", old_milc(field, true)},
          {"milc-old", old_milc(field, false)},
          {"openqcd", openqcd(field)},
          {"ddalphaamg", ddalphaamg(field)}};
}

}  // namespace epsqcd::builders
