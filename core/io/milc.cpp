#include <cmath>
#include <utility>

#include <epsqcd/gauge.hpp>

#include "core/io/checksums.hpp"
#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr std::int32_t milc_magic = 20103;
constexpr std::int32_t old_milc_magic = 59354;

std::optional<std::endian> milc_byte_order(std::string_view start) {
  if (start.size() < 4) return std::nullopt;
  for (const std::endian order : {std::endian::big, std::endian::little}) {
    const auto magic = load<std::int32_t>(&start[0], order);
    if (magic == milc_magic || magic == old_milc_magic) return order;
  }
  return std::nullopt;
}

/// Moves the links of each site to the rank that the table at `offset` gives for it.
void apply_site_table(const Source& source, std::int64_t offset, std::endian order,
                      std::vector<Link>& links) {
  const std::int64_t sites = std::ssize(links) / 4;
  std::vector<std::int32_t> ranks(sites);
  source.for_each_item(offset, sites, 4, [&](std::int64_t site, std::string_view bytes) {
    ranks[site] = load<std::int32_t>(&bytes[0], order);
  });
  // Each exchange puts one site in its place for good.
  for (std::int64_t site = 0; site < sites; ++site) {
    while (ranks[site] != site) {
      const std::int64_t rank = ranks[site];
      require_input(rank >= 0 && rank < sites && ranks[rank] != rank,
                    "the table of sites is damaged: rank {} is outside the lattice or occurs twice", rank);
      for (int mu = 0; mu < 4; ++mu) std::swap(links[4 * site + mu], links[4 * rank + mu]);
      std::swap(ranks[site], ranks[rank]);
    }
  }
}

GaugeFile read_old_milc(const Source& source, const Dims& dims, const LinkEncoding& encoding,
                        Findings findings) {
  const std::string parameters = source.read(20, 8);
  constexpr std::int64_t data_offset = 28;
  require_data_size(source.size() - data_offset, dims, encoding);
  findings.take_links("milc-old", 32, dims,
                      read_links(source, data_offset, dims, encoding, [](std::int64_t, std::string_view) {}));
  return std::move(findings).finish(
      {{"parameter_1", fmt::format("{}", load<float>(&parameters[0], encoding.order))},
       {"parameter_2", fmt::format("{}", load<float>(&parameters[4], encoding.order))}});
}

GaugeFile read_new_milc(const Source& source, const Dims& dims, const LinkEncoding& encoding,
                        Findings findings) {
  const std::string stamp = source.read(20, 64);
  const auto site_order = load<std::int32_t>(source.read(84, 4).data(), encoding.order);
  constexpr std::int64_t table_offset = 88;
  const std::int64_t sums_offset = table_offset + (site_order == 0 ? 0 : 4 * volume(dims));
  const std::string sums = source.read(sums_offset, 8);
  const RotatedSums stored{load<std::uint32_t>(&sums[0], encoding.order),
                           load<std::uint32_t>(&sums[4], encoding.order)};
  const std::int64_t data_offset = sums_offset + 8;
  require_data_size(source.size() - data_offset, dims, encoding);

  RotatedSums computed;
  auto links = read_links(
      source, data_offset, dims, encoding,
      [&](std::int64_t site, std::string_view bytes) { computed.add_words(site, bytes, encoding.order); });
  findings.check_checksum(stored.text(), computed.text());
  if (site_order != 0) apply_site_table(source, table_offset, encoding.order, links);
  findings.take_links("milc", 32, dims, std::move(links));
  return std::move(findings).finish({{"time_stamp", printable(trimmed(stamp.substr(0, stamp.find('\0'))))},
                                     {"site_order", fmt::format("{}", site_order)},
                                     {"checksums", stored.text()}});
}

}  // namespace

bool is_milc(std::string_view start) { return milc_byte_order(start).has_value(); }

GaugeFile read_milc(const Source& source, const ReadOptions& options) {
  const std::string start = source.read(0, 20);
  const auto order = milc_byte_order(start);
  if (!order) throw InputError("the file does not begin with a magic number of MILC");
  Dims stored{};
  for (int mu = 0; mu < 4; ++mu) stored[mu] = load<std::int32_t>(&start[4 + 4 * mu], *order);
  Findings findings(options);
  const Dims dims = findings.settle_dims(stored);
  const auto read = load<std::int32_t>(&start[0], *order) == milc_magic ? read_new_milc : read_old_milc;
  return read(source, dims, {32, *order}, std::move(findings));
}

void compare_milc_info(GaugeFile& file, std::string_view info) {
  std::vector<PrintedNumber> traces;  // of the spatial and the temporal planes, each 3 for unit links
  while (!info.empty()) {
    std::string_view line = take_until(info, "\r\n");
    const std::string_view key = take_until(line, " \t=");
    if (key != "gauge.ssplaq" && key != "gauge.stplaq") continue;
    line = trimmed(line);
    if (line.starts_with('=')) line = trimmed(line.substr(1));
    traces.push_back(parse_printed(line));
    file.header.push_back({std::string(key), printable(line)});
  }
  if (traces.size() != 2) return;
  const double stored = (traces[0].value + traces[1].value) / 6;
  const double rounding = std::min((traces[0].rounding + traces[1].rounding) / 6, coarsest_rounding);
  const double computed = plaquette(file.field);
  if (std::abs(stored - computed) <= rounding + mean_tolerance(32, file.field.sites())) {
    file.plaquette = Verification::verified;
  } else {
    file.warnings.push_back(fmt::format(
        "The .info file gives the plaquette {}, but the links give {}. It may describe another field.",
        stored, computed));
  }
}

}  // namespace epsqcd::io
