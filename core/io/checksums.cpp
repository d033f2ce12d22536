#include "core/io/checksums.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include "core/io/bytes.hpp"

namespace epsqcd::io {
namespace {

void add_rotated(RotatedSums& sums, std::uint64_t position, std::uint32_t word) {
  sums.sum29 ^= std::rotl(word, static_cast<int>(position % 29));
  sums.sum31 ^= std::rotl(word, static_cast<int>(position % 31));
}

}  // namespace

std::uint32_t word_sum(std::string_view bytes, std::endian order) {
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < bytes.size() / 4; ++i) sum += load<std::uint32_t>(&bytes[4 * i], order);
  return sum;
}

void RotatedSums::add_words(std::int64_t site, std::string_view bytes, std::endian order) {
  const std::size_t words = bytes.size() / 4;
  for (std::size_t i = 0; i < words; ++i) {
    add_rotated(*this, site * words + i, load<std::uint32_t>(&bytes[4 * i], order));
  }
}

void RotatedSums::add_crc(std::int64_t site, std::string_view bytes) {
  add_rotated(*this, site, ::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string RotatedSums::text() const { return fmt::format("{:08x} {:08x}", sum29, sum31); }

}  // namespace epsqcd::io
