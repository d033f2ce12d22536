#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

struct HirepHeader {
  std::endian order;
  int colours;
  Dims dims;
};

std::optional<HirepHeader> hirep_header(std::string_view start) {
  if (start.size() < 20) return std::nullopt;
  for (const std::endian order : {std::endian::big, std::endian::little}) {
    const auto number = [&](int i) { return load<std::int32_t>(&start[4 * i], order); };
    bool fits = number(0) >= 2 && number(0) <= 64;
    for (int i = 1; i < 5; ++i) fits = fits && number(i) >= 1 && number(i) <= 4096;
    if (fits) return HirepHeader{order, number(0), {number(2), number(3), number(4), number(1)}};
  }
  return std::nullopt;
}

/// The file has [t][x][y][z][mu], with mu = t, x, y, z.
std::vector<Link> hirep_links(const Source& source, const Partition& partition,
                              const LinkEncoding& encoding) {
  const Dims& dims = partition.dims();
  const auto own_site = [&](std::int64_t item) {
    const auto [z, y, x, t] = site_coordinates({dims[2], dims[1], dims[0], dims[3]}, item);
    return partition.own_site(site_rank(dims, {x, y, z, t}));
  };
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  const std::int64_t slice = volume(dims) / dims[3];
  const Slab& slab = partition.slab();
  source.for_wanted_items(
      hirep_header_bytes, slab.first[3] * slice, (slab.first[3] + slab.extents[3]) * slice,
      encoding.site_bytes(), [&](std::int64_t item) { return own_site(item).has_value(); },
      [&](std::int64_t item, std::string_view bytes) {
        Link* const site = &links[4 * partition.padded_site(own_site(item).value_or(0))];
        for (int k = 0; k < 4; ++k)
          site[(k + time_direction) % 4] = encoding.decode(&bytes[k * encoding.link_bytes()]);
      });
  return links;
}

}  // namespace

bool is_hirep(std::string_view start, std::int64_t size) {
  const auto header = hirep_header(start);
  // In little-endian order an openQCD file can begin alike, but its size is a multiple of 8.
  return header && (header->order == std::endian::big || size % 8 == hirep_header_bytes % 8);
}

FilePart read_hirep(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  const std::string start = source.read(0, hirep_header_bytes);
  const auto header = hirep_header(start);
  if (!header) throw InputError("the file does not begin with a header of HiRep");
  require_input(header->colours == 3,
                "this is a HiRep file with {} colours, but only the gauge group SU(3) is supported",
                header->colours);
  Findings findings(options, ranks);
  const Dims dims = findings.settle_dims(header->dims);
  const LinkEncoding encoding =
      encoding_by_size(source.size() - hirep_header_bytes, dims, {64, header->order});
  findings.take_links("hirep", encoding.precision, hirep_links(source, findings.admitted(), encoding));
  const auto stored = load<double>(&start[20], header->order);
  findings.check_plaquette({stored, 0});
  return std::move(findings).finish({{"plaquette", fmt::format("{}", stored)}});
}

}  // namespace epsqcd::io
