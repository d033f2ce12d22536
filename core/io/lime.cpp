#include "core/io/lime.hpp"

#include "core/io/bytes.hpp"
#include "core/io/text.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr std::uint32_t lime_magic = 0x456789ab;
constexpr std::int64_t lime_header_bytes = 144;

std::int64_t lime_padded(std::int64_t bytes) { return (bytes + 7) / 8 * 8; }

}  // namespace

bool is_lime(std::string_view start) {
  return start.size() >= 4 && load<std::uint32_t>(&start[0], std::endian::big) == lime_magic;
}

std::vector<LimeRecord> lime_records(const Source& source) {
  std::vector<LimeRecord> records;
  // The last record may lack its padding, or be followed by a line break.
  for (std::int64_t offset = 0; offset < source.size();) {
    const std::int64_t rest = source.size() - offset;
    if (rest < lime_header_bytes && trimmed(source.read(offset, rest)).empty()) break;
    const std::string header = source.read(offset, lime_header_bytes);
    require_input(is_lime(header), "the file is damaged: no LIME record begins at byte {}", offset);
    const auto bytes = load<std::uint64_t>(&header[8], std::endian::big);
    std::string type = header.substr(16, header.find('\0', 16) - 16);
    offset += lime_header_bytes;
    require_input(bytes <= static_cast<std::uint64_t>(source.size() - offset),
                  "the file is truncated: the record {} has {} of its {} bytes", excerpt(type),
                  source.size() - offset, bytes);
    records.push_back({std::move(type), offset, static_cast<std::int64_t>(bytes)});
    offset += lime_padded(records.back().bytes);
  }
  return records;
}

std::string lime_header(std::string_view type, std::int64_t bytes, LimePlace place) {
  constexpr std::uint32_t version = 1;
  std::string header;
  append(header, lime_magic, std::endian::big);
  append(header, version << 16 | static_cast<std::uint32_t>(place), std::endian::big);
  append(header, bytes, std::endian::big);
  header += type;
  header.resize(lime_header_bytes);
  return header;
}

std::string lime_record(std::string_view type, std::string_view payload, LimePlace place) {
  std::string record = lime_header(type, std::ssize(payload), place);
  record += payload;
  record.resize(lime_padded(std::ssize(record)));
  return record;
}

}  // namespace epsqcd::io
