#include <algorithm>

#include "core/io/bytes.hpp"
#include "core/io/checksums.hpp"
#include "core/io/lime.hpp"
#include "core/io/quarks/quark_files.hpp"
#include "core/io/text.hpp"
#include "core/lattice/geometry.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// A binary record of quark fields.
struct QuarkRecord {
  LimeRecord data;
  int precision;
  int fields;
  bool is_matrix;                         ///< a site has [sink spin][source spin][sink colour][source colour]
  std::optional<int> column{};            ///< 3 * spin + colour of its source, if it says so
  std::optional<std::string> checksum{};  ///< as RotatedSums::text() has it
};

void require_lattice(std::string_view file_xml, const Dims& dims) {
  auto list = xml_value(file_xml, "dims");
  if (!list) return;
  const std::string_view stated = *list;
  std::vector<int> extents;
  while (!list->empty()) extents.push_back(parse_integer(take_word(*list), "each extent in <dims>"));
  require_input(std::ranges::equal(extents, dims), "the file has the extents {}, and the gauge field {}",
                excerpt(stated), dims_text(dims));
}

/// Empty for any other record, such as a source or a list of eigenvalues.
std::optional<QuarkRecord> quark_record(const LimeRecord& data, std::string_view layout,
                                        std::string_view info, std::int64_t sites) {
  if (info.find("<usqcdSourceInfo") != std::string_view::npos || data.bytes % sites != 0) return std::nullopt;
  const std::int64_t site_bytes = data.bytes / sites;
  const std::string letter = upper_case(xml_value(layout, "precision").value_or(""));
  const int precision =
      letter == "F" || (letter != "D" && (site_bytes == 96 || site_bytes == 1152)) ? 32 : 64;
  const int items = std::max(1, parse_integer(xml_value(layout, "datacount").value_or("1"), "<datacount>"));
  const std::int64_t field_bytes = site_components * precision / 4;
  const bool is_matrix = items == 1 && site_bytes == site_components * field_bytes;
  if (!is_matrix && site_bytes != items * field_bytes) return std::nullopt;
  QuarkRecord record{data, precision, is_matrix ? site_components : items, is_matrix};
  const auto spin = xml_value(info, "spin");
  const auto colour = xml_value(info, "color");
  if (record.fields == 1 && spin && colour && info.find("<usqcd") != std::string_view::npos) {
    const int s = parse_integer(*spin, "<spin>");
    const int c = parse_integer(*colour, "<color>");
    require_input(0 <= s && s < 4 && 0 <= c && c < 3, "a record has the spin {} and the colour {}", s, c);
    record.column = 3 * s + c;
  }
  return record;
}

std::vector<QuarkRecord> quark_records(const Source& source, const Dims& dims) {
  constexpr std::int64_t longest_text = 1 << 20;
  std::vector<QuarkRecord> found;
  std::string layout;
  std::string info;
  bool last_was_taken = false;
  for (const LimeRecord& record : lime_records(source)) {
    const std::string& type = record.type;
    const auto text = [&] { return source.read(record.offset, std::min(record.bytes, longest_text)); };
    require_input(type != "scidac-sitelist",
                  "this is one part of a partitioned QIO volume; join the parts into a single file first");
    if (type == "scidac-private-file-xml") require_lattice(text(), dims);
    if (type == "scidac-private-record-xml") layout = text();
    if (type == "scidac-record-xml") info = text();
    if (type == "scidac-checksum" && last_was_taken) found.back().checksum = stored_scidac_sums(text());
    if (type != "scidac-binary-data" && type != "ildg-binary-data") continue;
    const auto taken = quark_record(record, layout, info, volume(dims));
    last_was_taken = taken.has_value();
    if (taken) found.push_back(*taken);
    layout = info = "";
  }
  require_input(!found.empty(),
                "the LIME file has no record with a propagator or a quark field of the {} lattice",
                dims_text(dims));
  return found;
}

/// Twelve records that name their sources may come in any order.
void sort_by_source(std::vector<QuarkRecord>& records) {
  const auto is_named = [](const QuarkRecord& record) { return record.column.has_value(); };
  if (records.size() != site_components || !std::ranges::all_of(records, is_named)) return;
  std::ranges::sort(records, {}, &QuarkRecord::column);
  for (int j = 0; j < site_components; ++j)
    require_input(records[j].column == j, "the twelve records do not name each spin and colour once");
}

/// Returns the checksum of the record.
std::string read_quark_record(const Source& source, const QuarkRecord& record, const Partition& partition,
                              std::span<QuarkField<double>> fields) {
  const LinkEncoding encoding{record.precision};
  const int entry_bytes = record.precision / 4;
  const int entries = site_components * record.fields;
  RotatedSums sums;
  const auto take = [&](std::int64_t site, std::string_view bytes) {
    sums.add_crc(site, bytes);
    const std::int64_t first = site_components * partition.own_site(site).value_or(0);
    for (int i = 0; i < entries; ++i) {
      const int field = record.is_matrix ? 3 * (i / 9 % 4) + i % 3 : i / site_components;
      const int component = record.is_matrix ? 3 * (i / 36) + i / 3 % 3 : i % site_components;
      fields[field][first + component] = finite_entry(encoding.decode_entry(&bytes[i * entry_bytes]), site);
    }
  };
  source.for_wanted_items(
      record.data.offset, partition.global_site(0), partition.global_site(partition.sites() - 1) + 1,
      entries * entry_bytes, [&partition](std::int64_t site) { return partition.own_site(site).has_value(); },
      take);
  return partition.communicator().sum(sums).text();
}

}  // namespace

QuarkFile read_scidac_quarks(const Source& source, const Partition& partition,
                             const QuarkReadOptions& options) {
  std::vector<QuarkRecord> records = quark_records(source, partition.dims());
  sort_by_source(records);
  QuarkFile file{"scidac", std::ranges::min(records, {}, &QuarkRecord::precision).precision};
  std::int64_t count = 0;
  for (const QuarkRecord& record : records) count += record.fields;
  allocate_fields(file, count, partition, options);
  std::span rest(file.fields);
  for (const QuarkRecord& record : records) {
    const std::string computed = read_quark_record(source, record, partition, rest);
    rest = rest.subspan(record.fields);
    if (record.checksum.value_or(computed) == computed) continue;
    const std::string complaint =
        fmt::format("the checksum of the record at byte {} is {}, but its data give {}", record.data.offset,
                    record.checksum.value_or(""), computed);
    require_input(options.ignore_checksum, "{}: the file is damaged", complaint);
    file.warnings.push_back(fmt::format("Ignored as asked: {}.", complaint));
  }
  return file;
}

}  // namespace epsqcd::io
