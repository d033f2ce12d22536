#include <algorithm>

#include "core/gauge/parts.hpp"
#include "core/io/arrangement.hpp"
#include "core/io/checksums.hpp"
#include "core/io/formats.hpp"
#include "core/io/lime.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// What the records of a file hold. Texts are empty if their record is absent.
struct LimeContents {
  LimeRecord links;
  std::string ildg_format;
  std::string scidac_file;
  std::string scidac_record;
  std::optional<std::string> checksum;
  std::string xlf_info;
  std::string grid_format;
  std::vector<HeaderEntry> header;
};

LimeContents lime_contents(const Source& source) {
  constexpr std::int64_t longest_text = 1 << 20;
  LimeContents contents;
  int fields = 0;
  for (const LimeRecord& record : lime_records(source)) {
    const std::string& type = record.type;
    require_input(type != "scidac-sitelist",
                  "this is one part of a partitioned QIO volume; join the parts into a single file first");
    if (type == "ildg-binary-data" || type == "scidac-binary-data" || type == "gpt-binary-data") {
      contents.links = record;
      ++fields;
    } else if (type.starts_with("ildg-") || type.starts_with("scidac-") || type == "xlf-info" ||
               type == "grid-format") {
      const std::string text = source.read(record.offset, std::min(record.bytes, longest_text));
      if (type == "ildg-format") contents.ildg_format = text;
      if (type == "scidac-private-file-xml") contents.scidac_file = text;
      if (type == "scidac-private-record-xml") contents.scidac_record = text;
      if (type == "scidac-checksum") contents.checksum = text;
      if (type == "grid-format") contents.grid_format = text;
      if (type == "xlf-info") contents.xlf_info = text;
      if (type == "xlf-info" && !trimmed(text).starts_with('<')) {
        for (HeaderEntry& entry : parse_entries(text)) contents.header.push_back(std::move(entry));
      } else {
        contents.header.push_back({printable(type), printable(trimmed(text))});
      }
    } else {
      contents.header.push_back({printable(type), fmt::format("({} bytes, not read)", record.bytes)});
    }
  }
  require_input(fields > 0,
                "the LIME file has no record ildg-binary-data or scidac-binary-data: it is truncated, or "
                "holds no gauge field");
  require_input(fields == 1, "the LIME file has {} binary records, but a gauge file has one", fields);
  return contents;
}

void require_su3_links(const LimeContents& contents) {
  const std::string_view field = xml_value(contents.ildg_format, "field").value_or("su3gauge");
  const std::string name = upper_case(field.substr(0, 16));
  if (name != "SU3GAUGE" && name.starts_with("SU") && name.ends_with("GAUGE")) {
    throw InputError(fmt::format("the gauge group is SU({}), but only SU(3) is supported",
                                 printable(name.substr(2, name.size() - 7))));
  }
  require_input(name == "SU3GAUGE",
                "the file holds the field {}, but only the gauge group SU(3) is supported", excerpt(field));
  if (!contents.ildg_format.empty()) return;

  const int colours = parse_integer(xml_value(contents.scidac_record, "colors").value_or("3"), "<colors>");
  // QIO writes 0 where a type does not count colours, and GPT writes 0 throughout.
  require_input(colours == 3 || colours <= 0, "the gauge group is SU({}), but only SU(3) is supported",
                colours);
  const int bytes = parse_integer(xml_value(contents.scidac_record, "typesize").value_or("72"), "<typesize>");
  require_input(bytes == 0 || bytes == 72 || bytes == 144 || bytes == 288 || bytes == 576,
                "the file holds {} in items of {} bytes, which is not an SU(3) gauge field",
                excerpt(xml_value(contents.scidac_record, "datatype").value_or("data")), bytes);
}

/// The extents as each record that has them gives them.
std::vector<std::vector<int>> stated_extents(const LimeContents& contents) {
  std::vector<std::vector<int>> stated;
  if (xml_value(contents.ildg_format, "lx")) {
    std::vector<int>& extents = stated.emplace_back();
    for (const std::string tag : {"lx", "ly", "lz", "lt"})
      extents.push_back(
          parse_integer(xml_value(contents.ildg_format, tag).value_or(""), "the extent <" + tag + ">"));
  }
  if (auto list = xml_value(contents.scidac_file, "dims")) {
    std::vector<int>& extents = stated.emplace_back();
    while (!list->empty()) extents.push_back(parse_integer(take_word(*list), "each extent in <dims>"));
  }
  std::string_view grid = contents.grid_format;
  grid = grid.substr(std::min(grid.find("<dimension>"), grid.size()));
  grid = grid.substr(0, grid.find("</dimension>"));
  std::vector<int> extents;
  for (; const auto extent = xml_value(grid, "elem"); grid.remove_prefix(grid.find("<elem>") + 1))
    extents.push_back(parse_integer(*extent, "each extent in <dimension>"));
  // Grid leaves zeros in a header that it has not filled.
  if (std::ranges::any_of(extents, [](int extent) { return extent != 0; })) stated.push_back(extents);
  return stated;
}

std::optional<Dims> lime_dims(const LimeContents& contents) {
  std::optional<Dims> found;
  for (const std::vector<int>& extents : stated_extents(contents)) {
    require_input(extents.size() == 4, "the field has {} dimensions, but only four are supported",
                  extents.size());
    const Dims dims{extents[0], extents[1], extents[2], extents[3]};
    require_input(found.value_or(dims) == dims, "the file gives its extents as both {} and {}",
                  dims_text(found.value_or(dims)), dims_text(dims));
    found = dims;
  }
  return found;
}

/// Also checks the size of the binary record.
LinkEncoding lime_encoding(const LimeContents& contents, const Dims& dims) {
  LinkEncoding encoding;
  encoding.rows = parse_integer(xml_value(contents.ildg_format, "rows").value_or("3"), "<rows>");
  require_input(encoding.rows == 2 || encoding.rows == 3, "<rows> must be 2 or 3, not {}", encoding.rows);
  auto precision = xml_value(contents.ildg_format, "precision");
  if (!precision) precision = xml_value(contents.scidac_record, "precision");
  if (precision && *precision != "0") {
    const std::string name = upper_case(*precision);
    require_input(name == "32" || name == "F" || name == "64" || name == "D",
                  "<precision> must be 32, 64, F or D, not {}", excerpt(*precision));
    encoding.precision = name == "32" || name == "F" ? 32 : 64;
  } else {
    const std::int64_t in_double = volume(dims) * encoding.site_bytes();
    require_input(contents.links.bytes == in_double || contents.links.bytes == in_double / 2,
                  "the file has {} bytes of links, but SU(3) links with extents {} need {} or {}",
                  contents.links.bytes, dims_text(dims), in_double / 2, in_double);
    encoding.precision = contents.links.bytes == in_double ? 64 : 32;
  }
  require_data_size(contents.links.bytes, dims, encoding);
  return encoding;
}

std::optional<PrintedNumber> lime_plaquette(const LimeContents& contents) {
  if (const auto line = find_entry(parse_entries(contents.xlf_info), "plaquette"))
    return parse_printed(*line);
  if (const auto element = xml_value(contents.xlf_info, "plaquette")) return parse_printed(*element);
  // Grid writes 0 if it has not measured it.
  const PrintedNumber grid = parse_printed(xml_value(contents.grid_format, "plaquette").value_or("0"));
  return grid.value == 0 ? std::nullopt : std::optional(grid);
}

/// Returns whether the plaquette was compared. If the checksum holds, a wrong one is not the links' fault.
bool check_lime_plaquette(const PrintedNumber& stored, Findings& findings) {
  const double computed = plaquette(findings.field(), findings.partition());
  if (findings.checksum_holds() && !findings.is_close(stored, computed)) {
    findings.warn(
        fmt::format("The stored plaquette is {}, but the links give {}. The checksum holds, so the stored "
                    "one is taken as "
                    "stale; tmLQCD can write such files.",
                    stored.value, computed));
    return false;
  }
  findings.check_plaquette(stored, computed);
  return true;
}

constexpr std::string_view xml_declaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";

/// With the terminating NUL that QIO counts.
std::string scidac_record(std::string_view type, std::string_view xml, LimePlace place) {
  return lime_record(type, fmt::format("{}{}{}", xml_declaration, xml, '\0'), place);
}

/// QIO demands these four records at the start, in this order.
std::string scidac_records(const Dims& dims, int precision) {
  const std::string file = fmt::format(
      "<scidacFile><version>1.1</version><spacetime>4</spacetime><dims>{} {} {} {} </dims>"
      "<volfmt>0</volfmt></scidacFile>",
      dims[0], dims[1], dims[2], dims[3]);
  const std::string record = fmt::format(
      "<scidacRecord><version>1.1</version><date>unknown</date><recordtype>0</recordtype>"
      "<datatype>QDP_{0}3_ColorMatrix</datatype><precision>{0}</precision><colors>3</colors><spins>1</spins>"
      "<typesize>{1}</typesize><datacount>4</datacount></scidacRecord>",
      precision == 32 ? 'F' : 'D', LinkEncoding{precision}.link_bytes());
  return scidac_record("scidac-private-file-xml", file, LimePlace::first) +
         scidac_record("scidac-file-xml", "<info>written by epsqcd</info>", LimePlace::last) +
         scidac_record("scidac-private-record-xml", record, LimePlace::first) +
         scidac_record("scidac-record-xml", "<info>SU(3) gauge field</info>", LimePlace::middle);
}

}  // namespace

FilePart read_ildg(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  LimeContents contents = lime_contents(source);
  require_su3_links(contents);
  Findings findings(options, ranks);
  const std::optional<Dims> stored_dims = lime_dims(contents);
  LinkEncoding encoding = lime_encoding(contents, findings.settle_dims(stored_dims));
  const auto seen = encoding_by_content(source.read(contents.links.offset, encoding.site_bytes()));
  if (seen && seen->order == std::endian::little) {
    encoding.order = seen->order;
    findings.warn("The links are little-endian, against the rule of the format. They were read as such.");
  }

  RotatedSums sums;
  auto links = read_links(source, contents.links.offset, findings.admitted(), encoding,
                          [&](std::int64_t site, std::string_view bytes) {
                            if (contents.checksum) sums.add_crc(site, bytes);
                          });
  sums = ranks.communicator->sum(sums);
  if (contents.checksum) findings.check_checksum(stored_scidac_sums(*contents.checksum), sums.text());
  findings.take_links(contents.links.type == "ildg-binary-data" ? "ildg" : "scidac", encoding.precision,
                      std::move(links));
  // The checksum is blind to the extents.
  const auto stored = lime_plaquette(contents);
  if (stored ? !check_lime_plaquette(*stored, findings) : !stored_dims)
    check_arrangement(findings, Assumed::extents);
  return std::move(findings).finish(std::move(contents.header));
}

void write_ildg(SharedOutput& file, const GaugeField& part, const Partition& partition,
                const WriteOptions& options) {
  const LinkEncoding encoding{options.precision};
  const Dims& dims = partition.dims();
  const std::string format =
      fmt::format(R"({}<ildgFormat xmlns="http://www.lqcd.org/ildg" )"
                  R"(xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" )"
                  R"(xsi:schemaLocation="http://www.lqcd.org/ildg/filefmt.xsd">)"
                  "<version>1.0</version><field>su3gauge</field><precision>{}</precision>"
                  "<lx>{}</lx><ly>{}</ly><lz>{}</lz><lt>{}</lt></ildgFormat>",
                  xml_declaration, options.precision, dims[0], dims[1], dims[2], dims[3]);
  const std::string info =
      fmt::format("plaquette = {:.16f}\n", plaquette(part, partition)) + format_entries(options.header);
  const std::string name = find_entry(options.header, "LFN").value_or("unregistered");
  file.write(scidac_records(dims, options.precision));
  file.write(lime_record("ildg-format", format, LimePlace::middle));
  file.write(lime_record("ildg-data-lfn", name, LimePlace::middle));

  // The size of a site is a multiple of 8, so this record needs no padding.
  file.write(lime_header("ildg-binary-data", volume(dims) * encoding.site_bytes(), LimePlace::middle));
  RotatedSums sums;
  file.write_links(part, partition, encoding,
                   [&sums](std::int64_t site, std::string_view bytes) { sums.add_crc(site, bytes); });
  sums = partition.communicator().sum(sums);

  const std::string checksum = fmt::format(
      "<scidacChecksum><version>1.0</version><suma>{:08x}</suma><sumb>{:08x}</sumb></scidacChecksum>",
      sums.sum29, sums.sum31);
  file.write(scidac_record("scidac-checksum", checksum, LimePlace::last));
  file.write(lime_record("xlf-info", info, LimePlace::alone));
}

}  // namespace epsqcd::io
