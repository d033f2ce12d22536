#include "core/io/checksums.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include "core/io/bytes.hpp"
#include "core/io/text.hpp"

namespace epsqcd::io {
namespace {

constexpr std::uint64_t adler_prime = 4294967291;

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

void RotatedSums::add_folded_words(std::int64_t site, std::string_view bytes, std::endian order) {
  const std::size_t reals = bytes.size() / 8;
  for (std::size_t i = 0; i < reals; ++i)
    add_rotated(*this, site * reals + i, word_sum(bytes.substr(8 * i, 8), order));
}

void RotatedSums::add_crc(std::int64_t site, std::string_view bytes) {
  add_rotated(*this, site, ::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string RotatedSums::text() const { return fmt::format("{:08x} {:08x}", sum29, sum31); }

std::string stored_scidac_sums(std::string_view xml) {
  const auto a = parse_hexadecimal(xml_value(xml, "suma").value_or(""));
  const auto b = parse_hexadecimal(xml_value(xml, "sumb").value_or(""));
  return a && b ? RotatedSums{*a, *b}.text() : "unreadable";
}

void AdlerSums::add(std::int64_t sites_to_end, std::string_view bytes) {
  const std::size_t words = bytes.size() / 4;
  for (std::size_t i = 0; i < words; ++i) {
    const std::uint64_t word = load<std::uint32_t>(&bytes[4 * i], std::endian::big);
    plain_ = (plain_ + word) % adler_prime;
    weighted_ = (weighted_ + 1 + (sites_to_end * words - i) % adler_prime * word) % adler_prime;
  }
}

AdlerSums& AdlerSums::operator+=(const AdlerSums& other) {
  plain_ = (plain_ + other.plain_) % adler_prime;
  weighted_ = (weighted_ + other.weighted_) % adler_prime;
  return *this;
}

std::uint64_t AdlerSums::value() const { return weighted_ << 32 | (plain_ + 1) % adler_prime; }

}  // namespace epsqcd::io
