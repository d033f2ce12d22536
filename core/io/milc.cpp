#include <algorithm>
#include <cmath>
#include <utility>

#include "core/gauge/parts.hpp"
#include "core/io/checksums.hpp"
#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr std::int32_t milc_magic = 20103;
constexpr std::int32_t glu_magic = 20104;  // of its files in 64 bits
constexpr std::int32_t old_milc_magic = 59354;

std::optional<std::endian> milc_byte_order(std::string_view start) {
  if (start.size() < 4) return std::nullopt;
  for (const std::endian order : {std::endian::big, std::endian::little}) {
    const auto magic = load<std::int32_t>(&start[0], order);
    if (magic == milc_magic || magic == glu_magic || magic == old_milc_magic) return order;
  }
  return std::nullopt;
}

/// Reads the links of this rank's slab again, from the places that the table of sites gives for them.
void apply_site_table(const Source& source, std::int64_t table_offset, std::int64_t data_offset,
                      const Partition& partition, const LinkEncoding& encoding, std::vector<Link>& links) {
  const std::int64_t sites = volume(partition.dims());
  std::vector<bool> found(partition.sites());
  constexpr std::int64_t batch = 1 << 16;
  for (std::int64_t first = 0; first < sites; first += batch) {
    const std::int64_t end = std::min(first + batch, sites);
    const std::string table = source.read(table_offset + 4 * first, 4 * (end - first));
    std::vector<std::int64_t> places(end - first, -1);  // padded sites
    for (std::int64_t i = 0; i < end - first; ++i) {
      const std::int64_t rank = load<std::int32_t>(&table[4 * i], encoding.order);
      const bool inside = rank >= 0 && rank < sites;
      const std::int64_t own = inside ? partition.own_site(rank).value_or(-1) : -1;
      require_input(inside && !(own >= 0 && found[own]),
                    "the table of sites is damaged: rank {} is outside the lattice or occurs twice", rank);
      if (own < 0) continue;
      found[own] = true;
      places[i] = partition.padded_site(own);
    }
    source.for_wanted_items(
        data_offset, first, end, encoding.site_bytes(),
        [&](std::int64_t item) { return places[item - first] >= 0; },
        [&](std::int64_t item, std::string_view bytes) {
          encoding.decode_site(bytes, &links[4 * places[item - first]]);
        });
  }
}

FilePart read_old_milc(const Source& source, const Dims& dims, const LinkEncoding& encoding,
                       Findings findings) {
  const std::string parameters = source.read(20, 8);
  constexpr std::int64_t data_offset = 28;
  require_data_size(source.size() - data_offset, dims, encoding);
  findings.take_links(
      "milc-old", 32,
      read_links(source, data_offset, findings.admitted(), encoding, [](std::int64_t, std::string_view) {}));
  return std::move(findings).finish(
      {{"parameter_1", fmt::format("{}", load<float>(&parameters[0], encoding.order))},
       {"parameter_2", fmt::format("{}", load<float>(&parameters[4], encoding.order))}});
}

FilePart read_new_milc(const Source& source, const Dims& dims, LinkEncoding encoding, Findings findings) {
  const bool by_glu = encoding.precision == 64;
  const std::string stamp = source.read(20, 64);
  const auto site_order = load<std::int32_t>(source.read(84, 4).data(), encoding.order);
  constexpr std::int64_t table_offset = 88;
  const std::int64_t sums_offset = table_offset + (site_order == 0 ? 0 : 4 * volume(dims));
  const std::string sums = source.read(sums_offset, 8);
  const RotatedSums stored{load<std::uint32_t>(&sums[0], encoding.order),
                           load<std::uint32_t>(&sums[4], encoding.order)};
  const std::int64_t data_offset = sums_offset + 8;
  // Chroma keeps the usual magic number in 64 bits.
  if (!by_glu) encoding = encoding_by_size(source.size() - data_offset, dims, encoding);
  require_data_size(source.size() - data_offset, dims, encoding);

  const Partition& partition = findings.admitted();
  RotatedSums computed;
  const auto add = by_glu ? &RotatedSums::add_folded_words : &RotatedSums::add_words;
  auto links = read_links(
      source, data_offset, partition, encoding,
      [&](std::int64_t site, std::string_view bytes) { (computed.*add)(site, bytes, encoding.order); });
  computed = partition.communicator().sum(computed);
  // Chroma writes zeros in the place of the sums.
  if (stored.text() != RotatedSums{}.text() || stored.text() == computed.text()) {
    findings.check_checksum(stored.text(), computed.text(),
                            by_glu ? "checksum of this 64-bit MILC file of GLU" : "checksum");
  }
  if (site_order != 0) apply_site_table(source, table_offset, data_offset, partition, encoding, links);
  findings.take_links("milc", encoding.precision, std::move(links));
  return std::move(findings).finish({{"time_stamp", printable(trimmed(stamp.substr(0, stamp.find('\0'))))},
                                     {"site_order", fmt::format("{}", site_order)},
                                     {"checksums", stored.text()}});
}

}  // namespace

bool is_milc(std::string_view start) { return milc_byte_order(start).has_value(); }

FilePart read_milc(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  const std::string start = source.read(0, 20);
  const auto order = milc_byte_order(start);
  if (!order) throw InputError("the file does not begin with a magic number of MILC");
  Dims stored{};
  for (int mu = 0; mu < 4; ++mu) stored[mu] = load<std::int32_t>(&start[4 + 4 * mu], *order);
  Findings findings(options, ranks);
  const Dims dims = findings.settle_dims(stored);
  const auto magic = load<std::int32_t>(&start[0], *order);
  if (magic == old_milc_magic) return read_old_milc(source, dims, {32, *order}, std::move(findings));
  return read_new_milc(source, dims, {magic == glu_magic ? 64 : 32, *order}, std::move(findings));
}

void compare_milc_info(FilePart& file, std::string_view info) {
  std::vector<PrintedNumber> traces;  // of the spatial and the temporal planes, each 3 for unit links
  while (!info.empty()) {
    std::string_view line = take_until(info, "\r\n");
    const std::string_view key = take_until(line, " \t=");
    if (key != "gauge.ssplaq" && key != "gauge.stplaq" && key != "gauge.beta11" &&
        !key.starts_with("quark.mass"))
      continue;
    line = trimmed(line);
    if (line.starts_with('=')) line = trimmed(line.substr(1));
    if (key.ends_with("plaq")) traces.push_back(parse_printed(line));
    file.header.push_back({printable(key), printable(line)});
  }
  if (traces.size() != 2) return;
  const double stored = (traces[0].value + traces[1].value) / 6;
  const double rounding = std::min((traces[0].rounding + traces[1].rounding) / 6, coarsest_rounding);
  const double computed = plaquette(file.field, file.partition);
  if (std::abs(stored - computed) <= rounding + mean_tolerance(32, volume(file.partition.dims()))) {
    file.plaquette = Verification::verified;
    std::erase(file.warnings, unverified_warning);
  } else {
    file.warnings.push_back(fmt::format(
        "The .info file gives the plaquette {}, but the links give {}. It may describe another field.",
        stored, computed));
  }
}

}  // namespace epsqcd::io
