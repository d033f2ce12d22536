#include <algorithm>
#include <cmath>

#include "core/gauge/parts.hpp"
#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr LinkEncoding openqcd_encoding{64, std::endian::little};

bool all_even(const Dims& dims) {
  return std::all_of(dims.begin(), dims.end(), [](int extent) { return extent % 2 == 0; });
}

/// An item of an openQCD file is an odd site with its eight links.
Dims openqcd_site(const Dims& dims, std::int64_t item) {
  const auto [z, y, x, t] = site_coordinates({dims[2], dims[1], dims[0], dims[3]}, 2 * item);
  return {x, y, z + (x + y + t + 1) % 2, t};
}

/// The places of those links in GaugeField::links().
std::array<std::int64_t, 8> openqcd_places(const Dims& dims, std::int64_t site) {
  std::array<std::int64_t, 8> places{};
  for (int k = 0; k < 4; ++k) {
    const int mu = (k + time_direction) % 4;
    places[2 * k] = 4 * site + mu;
    places[2 * k + 1] = 4 * neighbour(dims, site, mu, -1) + mu;
  }
  return places;
}

std::vector<Link> openqcd_links(const Source& source, const Partition& partition) {
  const Dims& dims = partition.dims();
  const Slab& slab = partition.slab();
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  const int size = openqcd_encoding.link_bytes();
  // A link of the slab begins at an odd site of the slab, or ends at one that is at most one step beyond.
  const auto wanted = [&](std::int64_t item) {
    return (openqcd_site(dims, item)[2] - slab.first[2] + dims[2]) % dims[2] <= slab.extents[2];
  };
  const auto take = [&](std::int64_t item, std::string_view bytes) {
    const auto places = openqcd_places(dims, site_rank(dims, openqcd_site(dims, item)));
    for (int k = 0; k < 8; ++k) {
      if (const auto own = partition.own_site(places[k] / 4))
        links[4 * partition.padded_site(*own) + places[k] % 4] = openqcd_encoding.decode(&bytes[k * size]);
    }
  };
  const std::int64_t slice_items = volume(dims) / dims[3] / 2;
  for (int i = 0; i < std::min(slab.extents[3] + 1, dims[3]); ++i) {
    const std::int64_t first = (slab.first[3] + i) % dims[3] * slice_items;
    source.for_wanted_items(openqcd_header_bytes, first, first + slice_items, 8 * size, wanted, take);
  }
  return links;
}

std::vector<Link> ddalphaamg_links(const Source& source, const Partition& partition) {
  auto links = read_links(source, openqcd_header_bytes, partition, openqcd_encoding,
                          [](std::int64_t, std::string_view) {});
  for (auto site = links.begin(); site != links.end(); site += 4) std::reverse(site, site + 4);
  return links;
}

/// One way to read the file.
struct Layout {
  const char* format;
  Dims dims;
  std::vector<Link> (*links)(const Source&, const Partition&);
};

/// The layouts that the extents allow, the more common one first.
std::vector<Layout> possible_layouts(std::string_view header, const ReadOptions& options) {
  const auto extent = [&](int i) { return load<std::int32_t>(&header[4 * i], std::endian::little); };
  std::vector<Layout> layouts{{"openqcd", {extent(1), extent(2), extent(3), extent(0)}, openqcd_links},
                              {"ddalphaamg", {extent(3), extent(2), extent(1), extent(0)}, ddalphaamg_links}};
  if (!all_even(layouts[0].dims)) layouts.erase(layouts.begin());
  const auto other_extents = [&](const Layout& layout) {
    return options.dims.value_or(layout.dims) != layout.dims;
  };
  // If none has the given extents, the reader says so.
  if (!std::all_of(layouts.begin(), layouts.end(), other_extents)) std::erase_if(layouts, other_extents);
  return layouts;
}

/// A block has twelve integers: the extents of the lattice, its own extents, and its offset.
void refuse_openqcd_block(const Source& source) {
  constexpr int header_bytes = 56;
  if (source.size() < header_bytes) return;
  const std::string header = source.read(0, header_bytes);
  const auto number = [&](int i) { return load<std::int32_t>(&header[4 * i], std::endian::little); };
  for (int i = 0; i < 4; ++i) {
    const int extent = number(4 + i);
    if (extent < 1 || extent > number(i) || number(8 + i) < 0 || number(8 + i) > number(i) - extent) return;
  }
  throw InputError(
      "this is one block of a field that openQCD exported in blocks; import them with openQCD, and export "
      "the field as a single file");
}

/// Whether the spatial links at t = 0 are diagonal and the same on each site, as far as the first sites show.
bool has_boundary_values(const Source& source, const Dims& dims) {
  const int size = openqcd_encoding.link_bytes();
  const std::int64_t items = std::min<std::int64_t>(volume(dims) / dims[3] / 2, 64);
  const std::string bytes = source.read(openqcd_header_bytes, items * 8 * size);
  for (std::int64_t i = 0; i < 8 * items; ++i) {
    if (i % 8 < 2) continue;
    const Link u = openqcd_encoding.decode(&bytes[i * size]);
    const Link first = openqcd_encoding.decode(&bytes[i % 8 * size]);
    if (u != Link{first[0], 0, 0, 0, first[4], 0, 0, 0, first[8]}) return false;
  }
  return true;
}

}  // namespace

bool is_openqcd(std::string_view start) {
  if (start.size() < 16) return false;
  for (int i = 0; i < 4; ++i) {
    const auto extent = load<std::int32_t>(&start[4 * i], std::endian::little);
    if (extent < 1 || extent > 4096) return false;
  }
  return true;
}

FilePart read_openqcd(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  const std::string header = source.read(0, openqcd_header_bytes);
  refuse_openqcd_block(source);
  const auto trace = load<double>(&header[16], std::endian::little);
  const PrintedNumber stored{trace / 3, 0};
  const std::vector<Layout> layouts = possible_layouts(header, options);
  const Dims first_dims = Findings(options, {}).settle_dims(layouts[0].dims);
  require_data_size(source.size() - openqcd_header_bytes, first_dims, openqcd_encoding);
  const double tolerance = mean_tolerance(64, volume(first_dims));

  // Only the plaquette tells the layouts apart. One field is in memory at a time.
  Findings findings(options, ranks);
  const auto read_as = [&](const Layout& layout) {
    findings = Findings(options, ranks);
    static_cast<void>(findings.settle_dims(layout.dims));
    findings.take_links(layout.format, 64, layout.links(source, findings.admitted()));
    return plaquette(findings.field(), findings.partition());
  };
  double computed = read_as(layouts[0]);
  if (layouts.size() == 2 && !(std::abs(computed - stored.value) <= tolerance)) {
    const double other = read_as(layouts[1]);
    computed =
        std::abs(other - stored.value) < std::abs(computed - stored.value) ? other : read_as(layouts[0]);
  }
  const bool agrees = findings.is_close(stored, computed);
  if (!agrees && all_even(first_dims) && layouts[0].links == openqcd_links &&
      has_boundary_values(source, first_dims)) {
    constexpr std::string_view cause =
        "looks like an openQCD field with Schroedinger-functional boundaries: the spatial links at t = 0 are "
        "constant and diagonal, and the stored plaquette does not fit, since it counts a slice that the file "
        "omits";
    require_input(
        options.ignore_checksum,
        "this {}. Such boundaries are not supported (--ignore-checksum reads the links as periodic)", cause);
    findings.check_plaquette(stored, read_as(layouts[0]));
    findings.warn(fmt::format("This {}. The links are taken as periodic.", cause));
    return std::move(findings).finish({{"plaquette_times_3", fmt::format("{}", trace)}});
  }
  findings.check_plaquette(stored, computed);

  const bool flat = std::abs(computed - 1) <= tolerance;
  if (layouts.size() == 2 && (!agrees || flat)) {
    findings.warn(
        fmt::format("Only the plaquette tells openQCD files from those of DDalphaAMG, and here it {}. The "
                    "layout is a guess.",
                    agrees ? "is 1, which may fit both" : "fits neither"));
  }
  return std::move(findings).finish({{"plaquette_times_3", fmt::format("{}", trace)}});
}

void write_openqcd(SharedOutput& file, const GaugeField& part, const Partition& partition) {
  const Dims& dims = partition.dims();
  require_input(all_even(dims), "the openQCD format needs even extents, not {}", dims_text(dims));
  std::string bytes;
  for (const int mu : {time_direction, 0, 1, 2}) append<std::int32_t>(bytes, dims[mu], std::endian::little);
  append(bytes, 3 * plaquette(part, partition), std::endian::little);
  file.write(bytes);

  // The records of even sites stay empty.
  const int size = openqcd_encoding.link_bytes();
  const auto encode = [&](std::int64_t own, char* record) {
    const std::int64_t site = partition.padded_site(own);
    const Dims at = partition.global_coordinates(site);
    if ((at[0] + at[1] + at[2] + at[3]) % 2 == 0) return;
    const auto places = openqcd_places(part.dims(), site);
    for (int k = 0; k < 8; ++k) openqcd_encoding.encode(part.links()[places[k]], record + k * size);
  };
  const std::int64_t slice_sites = volume(dims) / dims[3];
  partition.collect(std::size_t{8} * size, encode, [&](int t, std::string_view records) {
    for (std::int64_t item = slice_sites / 2 * t; item < slice_sites / 2 * (t + 1); ++item) {
      const std::int64_t site = site_rank(dims, openqcd_site(dims, item)) - slice_sites * t;
      file.write(records.substr(site * 8 * size, std::size_t{8} * size));
    }
  });
}

}  // namespace epsqcd::io
