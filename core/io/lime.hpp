// The LIME container: records, each a header of 144 bytes and a payload that is padded to a multiple of 8.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/io/source.hpp"

namespace epsqcd::io {

struct LimeRecord {
  std::string type;
  std::int64_t offset = 0;  ///< of the payload
  std::int64_t bytes = 0;   ///< of the payload, without padding
};

[[nodiscard]] bool is_lime(std::string_view start);

/// All records; their payloads lie within the source. Throws InputError if it is truncated or damaged.
[[nodiscard]] std::vector<LimeRecord> lime_records(const Source& source);

/// Where a record stands in its message.
enum class LimePlace : std::uint32_t { middle = 0, last = 0x4000, first = 0x8000, alone = 0xc000 };

/// What precedes a payload of this size.
[[nodiscard]] std::string lime_header(std::string_view type, std::int64_t bytes, LimePlace place);

/// A whole record.
[[nodiscard]] std::string lime_record(std::string_view type, std::string_view payload, LimePlace place);

}  // namespace epsqcd::io
