#include <fmt/ranges.h>

#include <algorithm>

#include "core/io/bytes.hpp"
#include "core/io/npy.hpp"
#include "core/io/quarks/quark_files.hpp"
#include "core/io/text.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// A place among the quark fields, or a step between two.
struct QuarkPlace {
  std::int64_t field = 0;
  std::int64_t site = 0;
  std::int64_t component = 0;
};

struct QuarkAxis {
  int extent;
  QuarkPlace step;
  int position = 0;
};

std::vector<QuarkAxis> quark_axes(const std::vector<int>& shape, const Dims& dims) {
  std::vector<QuarkAxis> sites;
  std::int64_t stride = volume(dims);
  for (int mu = 3; mu >= 0; --mu) sites.push_back({dims[mu], {.site = stride /= dims[mu]}});
  const QuarkAxis spin{4, {.component = 3}};
  const QuarkAxis colour{3, {.component = 1}};
  std::vector<QuarkAxis> axes;
  if (shape.size() == 7) axes.push_back({shape[0], {.field = 1}});
  axes.insert(axes.end(), sites.begin(), sites.end());
  if (shape.size() == 8) {
    axes.insert(axes.end(), {spin, {4, {.field = 3}}, colour, {3, {.field = 1}}});
  } else {
    axes.insert(axes.end(), {spin, colour});
  }
  require_input(
      std::ranges::equal(shape, axes, {}, {}, &QuarkAxis::extent),
      "the NumPy array has the shape ({0}), but on the {1} lattice a propagator has ({2}, {3}, {4}, {5}, "
      "4, 4, 3, 3), and n quark fields have (n, {2}, {3}, {4}, {5}, 4, 3)",
      fmt::join(shape, ", "), dims_text(dims), dims[3], dims[2], dims[1], dims[0]);
  return axes;
}

/// Goes to the next entry of the file. The fastest axis comes first.
void advance(std::vector<QuarkAxis>& axes, QuarkPlace& place) {
  for (QuarkAxis& axis : axes) {
    const int steps = axis.position + 1 < axis.extent ? 1 : -axis.position;
    axis.position += steps;
    place = {place.field + steps * axis.step.field, place.site + steps * axis.step.site,
             place.component + steps * axis.step.component};
    if (steps == 1) return;
  }
}

}  // namespace

QuarkFile read_npy_quarks(const Source& source, const Partition& partition, const QuarkReadOptions& options) {
  const NpyHeader header = read_npy_header(source);
  std::vector<QuarkAxis> axes = quark_axes(header.shape, partition.dims());
  const std::int64_t count = axes.size() == 8 ? site_components : axes.size() == 7 ? header.shape[0] : 1;
  const std::int64_t field_entries = site_components * volume(partition.dims());
  const int entry_bytes = header.precision / 4;
  const std::int64_t bytes = source.size() - header.data_offset;
  require_input(bytes % (field_entries * entry_bytes) == 0 && bytes / (field_entries * entry_bytes) == count,
                "the file is truncated or damaged: {} bytes of data do not make {} quark fields", bytes,
                count);
  QuarkFile file{"numpy", header.precision};
  allocate_fields(file, count, partition, options);

  if (!header.first_axis_fastest) std::ranges::reverse(axes);
  const LinkEncoding encoding{header.precision, header.order};
  QuarkPlace place;
  source.for_each_item(
      header.data_offset, count * field_entries, entry_bytes, [&](std::int64_t, std::string_view entry) {
        if (const auto own = partition.is_whole() ? place.site : partition.own_site(place.site)) {
          file.fields[place.field][site_components * *own + place.component] =
              finite_entry(encoding.decode_entry(&entry[0]), place.site);
        }
        advance(axes, place);
      });
  return file;
}

}  // namespace epsqcd::io
