#include "core/io/npy.hpp"

#include <fmt/ranges.h>

#include "core/io/arrangement.hpp"
#include "core/io/formats.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// What follows the key and its colon, in the Python dictionary that the header is.
std::string_view npy_value(std::string_view dictionary, std::string_view key) {
  const std::size_t at = dictionary.find(key);
  require_input(at != std::string_view::npos, "the NumPy header is damaged: it lacks '{}'", key);
  dictionary.remove_prefix(at);
  static_cast<void>(take_until(dictionary, ":"));
  return trimmed(dictionary);
}

Dims npy_dims(const std::vector<int>& shape) {
  const bool matrices = shape.size() == 7 && shape[5] == 3 && shape[6] == 3;
  require_input(
      !matrices || shape[0] == 4 || shape[4] != 4,
      "the NumPy array has the shape ({}), but the direction must be its first axis. If the axes are "
      "t, z, y, x, mu, save numpy.moveaxis(links, 4, 0)",
      fmt::join(shape, ", "));
  require_input(matrices && shape[0] == 4,
                "the NumPy array has the shape ({}), but an SU(3) gauge field has (4, T, Z, Y, X, 3, 3)",
                fmt::join(shape, ", "));
  return {shape[4], shape[3], shape[2], shape[1]};
}

/// The file has [mu][t][z][y][x][row][column].
std::vector<Link> npy_links(const Source& source, std::int64_t offset, const Partition& partition,
                            const LinkEncoding& encoding) {
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  const std::int64_t run = partition.sites() / partition.slab().extents[3];
  for (int mu = 0; mu < 4; ++mu) {
    for (std::int64_t own = 0; own < partition.sites(); own += run) {
      const std::int64_t first = mu * volume(partition.dims()) + partition.global_site(own);
      const std::int64_t padded = partition.padded_site(own);
      source.for_each_item(offset + first * encoding.link_bytes(), run, encoding.link_bytes(),
                           [&](std::int64_t i, std::string_view bytes) {
                             links[4 * (padded + i) + mu] = encoding.decode(&bytes[0]);
                           });
    }
  }
  return links;
}

/// The file has [column][row][x][y][z][t][mu]. A slab is scattered all over it, so each rank reads it all.
std::vector<Link> reversed_npy_links(const Source& source, std::int64_t offset, const Partition& partition,
                                     const LinkEncoding& encoding) {
  std::vector<Link> links(4 * volume(partition.padded_dims()));
  const Dims& dims = partition.dims();
  const std::int64_t sites = volume(dims);
  const int size = encoding.precision / 4;
  source.for_each_item(offset, 9 * sites, 4 * size, [&](std::int64_t item, std::string_view bytes) {
    const auto [t, z, y, x] = site_coordinates({dims[3], dims[2], dims[1], dims[0]}, item % sites);
    const auto own = partition.own_site(site_rank(dims, {x, y, z, t}));
    if (!own) return;
    const std::int64_t entry = item / sites % 3 * 3 + item / sites / 3;
    for (int mu = 0; mu < 4; ++mu)
      links[4 * partition.padded_site(*own) + mu][entry] = encoding.decode_entry(&bytes[mu * size]);
  });
  return links;
}

}  // namespace

bool is_npy(std::string_view start) { return start.starts_with("\x93NUMPY"); }

NpyHeader read_npy_header(const Source& source) {
  std::string start = source.read(0, 12);
  require_input(is_npy(start), "the file does not begin like a NumPy file");
  const int version = static_cast<unsigned char>(start[6]);
  require_input(version >= 1 && version <= 3, "the NumPy file has version {}, but only 1 to 3 are known",
                version);
  // The length of the dictionary has two bytes in version 1, and four since.
  const std::int64_t first = version == 1 ? 10 : 12;
  start.replace(first, 2, 2, '\0');
  const std::int64_t length = load<std::uint32_t>(&start[8], std::endian::little);
  require_input(length <= 1 << 20, "the NumPy header is damaged: it claims {} bytes", length);
  const std::string dictionary = source.read(first, length);

  NpyHeader header{.shape = {}, .data_offset = first + length};
  std::string_view rest = npy_value(dictionary, "descr");
  static_cast<void>(take_until(rest, "'\""));
  const std::string_view type = take_until(rest, "'\"");
  require_input(type == "<c16" || type == ">c16" || type == "<c8" || type == ">c8",
                "the NumPy array holds numbers of the type {}, but they must be complex128 or complex64",
                excerpt(type));
  header.precision = type.ends_with('8') ? 32 : 64;
  header.order = type.starts_with('<') ? std::endian::little : std::endian::big;

  rest = npy_value(dictionary, "fortran_order");
  header.first_axis_fastest = rest.starts_with("True");
  require_input(header.first_axis_fastest || rest.starts_with("False"),
                "the NumPy header is damaged: fortran_order is {}", excerpt(rest));

  rest = npy_value(dictionary, "shape");
  static_cast<void>(take_until(rest, "("));
  for (std::string_view list = take_until(rest, ")"); !list.empty();) {
    require_input(header.shape.size() < 64, "the NumPy header is damaged: it has more than 64 axes");
    std::string_view extent = take_until(list, ",");
    if (extent.ends_with('L')) extent.remove_suffix(1);  // as Python 2 printed it
    header.shape.push_back(parse_integer(extent, "each extent of a NumPy array"));
  }
  return header;
}

FilePart read_npy(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  const NpyHeader header = read_npy_header(source);
  Findings findings(options, ranks);
  const LinkEncoding encoding{header.precision, header.order};
  require_data_size(source.size() - header.data_offset, findings.settle_dims(npy_dims(header.shape)),
                    encoding);
  const auto links = header.first_axis_fastest ? reversed_npy_links : npy_links;
  findings.take_links("numpy", header.precision,
                      links(source, header.data_offset, findings.admitted(), encoding));
  findings.warn("The axes of the array are taken as mu, t, z, y, x, row, column, with mu = x, y, z, t.");
  check_arrangement(findings, Assumed::direction_first);
  return std::move(findings).finish({{"shape", fmt::format("{}", fmt::join(header.shape, ", "))}});
}

}  // namespace epsqcd::io
