#include <algorithm>
#include <cmath>

#include <epsqcd/gauge.hpp>

#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr int openqcd_header_bytes = 24;
constexpr LinkEncoding openqcd_encoding{64, std::endian::little};

bool all_even(const Dims& dims) {
  return std::all_of(dims.begin(), dims.end(), [](int extent) { return extent % 2 == 0; });
}

/// An item of an openQCD file is an odd site with its eight links. Returns their places in
/// GaugeField::links().
std::array<std::int64_t, 8> openqcd_places(const Dims& dims, std::int64_t item) {
  const auto [z, y, x, t] = site_coordinates({dims[2], dims[1], dims[0], dims[3]}, 2 * item);
  const std::int64_t site = site_rank(dims, {x, y, z + (x + y + t + 1) % 2, t});
  std::array<std::int64_t, 8> places{};
  for (int k = 0; k < 4; ++k) {
    const int mu = (k + time_direction) % 4;
    places[2 * k] = 4 * site + mu;
    places[2 * k + 1] = 4 * neighbour(dims, site, mu, -1) + mu;
  }
  return places;
}

std::vector<Link> openqcd_links(const Source& source, const Dims& dims) {
  std::vector<Link> links(4 * volume(dims));
  const int size = openqcd_encoding.link_bytes();
  source.for_each_item(openqcd_header_bytes, volume(dims) / 2, 8 * size,
                       [&](std::int64_t item, std::string_view bytes) {
                         const auto places = openqcd_places(dims, item);
                         for (int k = 0; k < 8; ++k)
                           links[places[k]] = openqcd_encoding.decode(&bytes[k * size]);
                       });
  return links;
}

std::vector<Link> ddalphaamg_links(const Source& source, const Dims& dims) {
  auto links =
      read_links(source, openqcd_header_bytes, dims, openqcd_encoding, [](std::int64_t, std::string_view) {});
  for (auto site = links.begin(); site != links.end(); site += 4) std::reverse(site, site + 4);
  return links;
}

/// One way to read the file.
struct Layout {
  const char* format;
  Dims dims;
  std::vector<Link> (*links)(const Source&, const Dims&);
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

}  // namespace

bool is_openqcd(std::string_view start) {
  if (start.size() < 16) return false;
  for (int i = 0; i < 4; ++i) {
    const auto extent = load<std::int32_t>(&start[4 * i], std::endian::little);
    if (extent < 1 || extent > 4096) return false;
  }
  return true;
}

GaugeFile read_openqcd(const Source& source, const ReadOptions& options) {
  const std::string header = source.read(0, openqcd_header_bytes);
  const auto trace = load<double>(&header[16], std::endian::little);
  const PrintedNumber stored{trace / 3, 0};
  const std::vector<Layout> layouts = possible_layouts(header, options);
  const Dims first_dims = Findings(options).settle_dims(layouts[0].dims);
  require_data_size(source.size() - openqcd_header_bytes, first_dims, openqcd_encoding);
  const double tolerance = mean_tolerance(64, volume(first_dims));

  // Only the plaquette tells the layouts apart. One field is in memory at a time.
  Findings findings(options);
  const auto read_as = [&](const Layout& layout) {
    findings = Findings(options);
    findings.take_links(layout.format, 64, layout.dims, layout.links(source, layout.dims));
    return plaquette(findings.field());
  };
  double computed = read_as(layouts[0]);
  if (layouts.size() == 2 && !(std::abs(computed - stored.value) <= tolerance)) {
    const double other = read_as(layouts[1]);
    computed =
        std::abs(other - stored.value) < std::abs(computed - stored.value) ? other : read_as(layouts[0]);
  }
  findings.check_plaquette(stored, computed);

  const bool agrees = std::abs(computed - stored.value) <= mean_tolerance(32, volume(first_dims));
  const bool flat = std::abs(computed - 1) <= tolerance;
  if (layouts.size() == 2 && (!agrees || flat)) {
    findings.warn(
        fmt::format("Only the plaquette tells openQCD files from those of DDalphaAMG, and here it {}. The "
                    "layout is a guess.",
                    agrees ? "is 1, which may fit both" : "fits neither"));
  }
  return std::move(findings).finish({{"plaquette_times_3", fmt::format("{}", trace)}});
}

void write_openqcd(AtomicFile& file, const GaugeField& field) {
  const Dims& dims = field.dims();
  require_input(all_even(dims), "the openQCD format needs even extents, not {}", dims_text(dims));
  std::string bytes;
  for (const int mu : {time_direction, 0, 1, 2}) append<std::int32_t>(bytes, dims[mu], std::endian::little);
  append(bytes, 3 * plaquette(field), std::endian::little);
  file.write(bytes);

  bytes.resize(openqcd_encoding.link_bytes());
  for (std::int64_t item = 0; item < field.sites() / 2; ++item) {
    for (const std::int64_t place : openqcd_places(dims, item)) {
      openqcd_encoding.encode(field.links()[place], bytes.data());
      file.write(bytes);
    }
  }
}

}  // namespace epsqcd::io
