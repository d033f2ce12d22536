#include <algorithm>
#include <cmath>

#include "core/gauge/parts.hpp"
#include "core/io/checksums.hpp"
#include "core/io/formats.hpp"
#include "core/io/reading.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

/// Some readers take no more, with the line feed.
constexpr std::size_t longest_nersc_line = 127;
/// Its value, in quotation marks, is the next piece of the entry before it.
constexpr std::string_view continuation_key = "EPSQCD_CONTINUED";

std::string folded_lines(const std::vector<HeaderEntry>& entries) {
  std::string text;
  for (const auto& [key, value] : entries) {
    std::string_view rest = trimmed(value);
    const std::string_view first = trimmed(rest.substr(0, longest_nersc_line - key.size() - 4));
    text += fmt::format("{} = {}\n", key, first);
    constexpr std::size_t piece = longest_nersc_line - continuation_key.size() - 6;
    for (std::size_t at = first.size(); at < rest.size(); at += piece)
      text += fmt::format("{} = \"{}\"\n", continuation_key, rest.substr(at, piece));
  }
  return text;
}

std::vector<HeaderEntry> unfolded_entries(std::string_view text) {
  std::vector<HeaderEntry> entries;
  for (HeaderEntry& entry : parse_entries(text)) {
    if (entry.key == continuation_key && entry.value.size() >= 2 && !entries.empty()) {
      entries.back().value += entry.value.substr(1, entry.value.size() - 2);
    } else {
      entries.push_back(std::move(entry));
    }
  }
  return entries;
}

struct NerscHeader {
  std::vector<HeaderEntry> entries;
  std::int64_t data_offset = 0;
};

NerscHeader read_nersc_header(const Source& source) {
  constexpr std::int64_t longest = 1 << 20;
  const std::string start = source.start(longest);
  // The data begin after the line feed that ends END_HEADER, even if they look like white space.
  for (std::size_t line = 0, end = 0; (end = start.find('\n', line)) != std::string::npos; line = end + 1) {
    if (trimmed(std::string_view(start).substr(line, end - line)) != "END_HEADER") continue;
    return {unfolded_entries(std::string_view(start).substr(0, line)), static_cast<std::int64_t>(end + 1)};
  }
  throw InputError(fmt::format(
      "the NERSC header is truncated or damaged: the first {} bytes have no line END_HEADER", start.size()));
}

Dims nersc_dims(const NerscHeader& header) {
  require_input(find_entry(header.entries, "DIMENSION_5").value_or("1") == "1",
                "the header has DIMENSION_5, but only four dimensions are supported");
  Dims dims{};
  for (int mu = 0; mu < 4; ++mu) {
    const std::string key = fmt::format("DIMENSION_{}", mu + 1);
    const auto value = find_entry(header.entries, key);
    if (!value) throw InputError("the NERSC header lacks the extent " + key);
    dims[mu] = parse_integer(*value, "the extent " + key);
  }
  return dims;
}

bool names_generator(const std::string& type) {
  return std::ranges::any_of(std::array{"SITMO", "RANLUX", "MT19937", "RNG"},
                             [&](const char* name) { return type.find(name) != std::string::npos; });
}

int nersc_rows(const NerscHeader& header) {
  const std::string type = upper_case(find_entry(header.entries, "DATATYPE").value_or("4D_SU3_GAUGE"));
  if (type == "4D_SU3_GAUGE" || type == "4D_SU3_GAUGE_2X3" || type == "4D_SU3_GAUGE_3X2") return 2;
  if (type == "4D_SU3_GAUGE_3X3") return 3;
  require_input(
      type != "4D_SU3_GAUGE_SMALL",
      "DATATYPE 4D_SU3_GAUGE_SMALL, in which GLU compresses a link to 8 reals, is not read; let GLU "
      "write the field again with STORAGE = NERSC_NCxNC");
  require_input(!names_generator(type),
                "this is the state of a random number generator (DATATYPE {}), not a gauge field",
                excerpt(type));
  if (type.starts_with("4D_SU") && !type.starts_with("4D_SU3_")) {
    std::string_view rest = std::string_view(type).substr(5, 8);
    throw InputError(fmt::format("the gauge group is SU({}) (DATATYPE {}), but only SU(3) is supported",
                                 take_until(rest, "_"), excerpt(type)));
  }
  throw InputError(
      fmt::format("DATATYPE {} is not a four-dimensional field of the gauge group SU(3)", excerpt(type)));
}

/// Counts the reals of the first sites whose size is usual in a link. In the wrong byte order few are.
int usual_reals(const Source& source, std::int64_t offset, const LinkEncoding& encoding) {
  int count = 0;
  constexpr int links_of_smallest_lattice = 64;
  source.for_each_item(
      offset, links_of_smallest_lattice, encoding.link_bytes(), [&](std::int64_t, std::string_view bytes) {
        const Link link = encoding.decode(&bytes[0]);
        count += static_cast<int>(std::count_if(link.begin(), link.begin() + 6, [](const auto& entry) {
          return std::abs(entry.real()) > 1e-6 && std::abs(entry.real()) < 2;
        }));
      });
  return count;
}

/// Also checks the size of the file.
LinkEncoding nersc_encoding(const Source& source, const NerscHeader& header, const Dims& dims,
                            Findings& findings) {
  const std::string name = upper_case(find_entry(header.entries, "FLOATING_POINT").value_or("IEEE32"));
  const std::string order = name.substr(std::min<std::size_t>(name.size(), 6));
  require_input(
      (name.starts_with("IEEE32") || name.starts_with("IEEE64")) &&
          (order.empty() || order == "BIG" || order == "LITTLE"),
      "FLOATING_POINT {} is unknown: it must be IEEE32 or IEEE64, followed by BIG, LITTLE or nothing",
      excerpt(name));
  const LinkEncoding big{name.starts_with("IEEE32") ? 32 : 64, std::endian::big, nersc_rows(header)};
  const LinkEncoding little{big.precision, std::endian::little, big.rows};

  std::int64_t bytes = source.size() - header.data_offset;
  const std::int64_t excess = bytes - volume(dims) * big.site_bytes();
  if (excess > 0 && excess <= 2 &&
      source.read(source.size() - excess, excess) == (excess == 1 ? "\n" : "\r\n")) {
    findings.warn("A line break follows the links. It was skipped.");
    bytes -= excess;
  }
  require_data_size(bytes, dims, big);

  if (!order.empty()) return order == "BIG" ? big : little;
  // Codes disagree on the byte order of a bare name. The data tell, and the checksum confirms it.
  return usual_reals(source, header.data_offset, little) > usual_reals(source, header.data_offset, big)
             ? little
             : big;
}

/// The value of a key that verifies the links, unless words such as "not implemented" stand in its place.
std::optional<std::string> stored_check(const NerscHeader& header, std::string_view key, Findings& findings) {
  auto text = find_entry(header.entries, key);
  if (!text || text->find_first_of("0123456789") != std::string::npos) return text;
  // These are numbers all the same.
  const std::string word = upper_case(*text);
  if (parse_hexadecimal(word) || word.ends_with("NAN") || word.ends_with("INF") || word.ends_with("INFINITY"))
    return text;
  findings.warn(fmt::format("The header has {} in the place of its {}.", excerpt(*text), key));
  return std::nullopt;
}

}  // namespace

bool is_nersc(std::string_view start) {
  return trimmed(without_byte_order_mark(start)).starts_with("BEGIN_HEADER");
}

bool is_generator_state(std::string_view start) {
  const auto entries = parse_entries(start.substr(0, start.find("END_HEADER")));
  return names_generator(upper_case(find_entry(entries, "DATATYPE").value_or("")));
}

bool is_nersc_key(std::string_view key) {
  const std::string name = upper_case(key);
  constexpr std::array<std::string_view, 7> own{"HDR_VERSION", "DATATYPE", "STORAGE_FORMAT", "LINK_TRACE",
                                                "PLAQUETTE",   "CHECKSUM", "FLOATING_POINT"};
  return std::find(own.begin(), own.end(), name) != own.end() || name.starts_with("DIMENSION_") ||
         name.starts_with("BOUNDARY_") || name.ends_with("_HEADER") || name == continuation_key;
}

FilePart read_nersc(const Source& source, const ReadOptions& options, const Ranks& ranks) {
  NerscHeader header = read_nersc_header(source);
  static_cast<void>(nersc_rows(header));  // another gauge group is the first thing to say
  Findings findings(options, ranks);
  const Dims dims = findings.settle_dims(nersc_dims(header));
  const LinkEncoding encoding = nersc_encoding(source, header, dims, findings);

  std::uint32_t sum = 0;
  auto links =
      read_links(source, header.data_offset, findings.admitted(), encoding,
                 [&](std::int64_t, std::string_view bytes) { sum += word_sum(bytes, encoding.order); });
  if (const auto text = stored_check(header, "CHECKSUM", findings)) {
    const auto stored = parse_hexadecimal(*text);
    findings.check_checksum(stored ? fmt::format("{:08x}", *stored) : excerpt(*text),
                            fmt::format("{:08x}", ranks.communicator->sum(sum)));
  }
  findings.take_links("nersc", encoding.precision, std::move(links));
  if (const auto text = stored_check(header, "PLAQUETTE", findings))
    findings.check_plaquette(parse_printed(*text));
  if (const auto text = stored_check(header, "LINK_TRACE", findings))
    findings.check_link_trace(parse_printed(*text));

  for (int mu = 1; mu <= 4; ++mu) {
    const std::string label = find_entry(header.entries, fmt::format("BOUNDARY_{}", mu)).value_or("PERIODIC");
    if (upper_case(label) == "PERIODIC") continue;
    findings.warn(fmt::format(
        "The header gives BOUNDARY_{} as {}. That label is not applied: the links are used as stored.", mu,
        excerpt(label)));
  }
  return std::move(findings).finish(std::move(header.entries));
}

void write_nersc(SharedOutput& file, const GaugeField& part, const Partition& partition,
                 const WriteOptions& options) {
  const LinkEncoding encoding{options.precision};
  std::string bytes(encoding.site_bytes(), '\0');
  std::uint32_t sum = 0;
  for (std::int64_t own = 0; own < partition.sites(); ++own) {
    encoding.encode_site(part, partition.padded_site(own), bytes.data());
    sum += word_sum(bytes, encoding.order);
  }
  sum = partition.communicator().sum(sum);

  std::string text = "BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU3_GAUGE_3x3\nSTORAGE_FORMAT = 1.0\n";
  for (int mu = 0; mu < 4; ++mu) text += fmt::format("DIMENSION_{} = {}\n", mu + 1, partition.dims()[mu]);
  text += fmt::format("LINK_TRACE = {:.16f}\nPLAQUETTE = {:.16f}\n", link_trace(part, partition),
                      plaquette(part, partition));
  for (int mu = 0; mu < 4; ++mu) text += fmt::format("BOUNDARY_{} = PERIODIC\n", mu + 1);
  text += fmt::format("CHECKSUM = {:08x}\n", sum) + folded_lines(options.header);
  // Some readers insist on these.
  for (const HeaderEntry& usual :
       {HeaderEntry{"ENSEMBLE_ID", "unknown"}, {"SEQUENCE_NUMBER", "0"}, {"CREATOR", "epsqcd"}}) {
    const auto given = [&usual](const HeaderEntry& entry) { return entry.key == usual.key; };
    if (std::none_of(options.header.begin(), options.header.end(), given)) text += format_entries({usual});
  }
  file.write(text + fmt::format("FLOATING_POINT = IEEE{}BIG\nEND_HEADER\n", options.precision));
  file.write_links(part, partition, encoding, [](std::int64_t, std::string_view) {});
}

}  // namespace epsqcd::io
