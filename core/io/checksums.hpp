// The checksums of gauge files. Sites may be added in any order, so parts of a file can be summed apart.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace epsqcd::io {

/// NERSC: the sum of the 32-bit words, modulo 2^32.
[[nodiscard]] std::uint32_t word_sum(std::string_view bytes, std::endian order);

/// MILC and SciDAC: the XOR of words, each rotated left by its position modulo 29 or 31.
struct RotatedSums {
  std::uint32_t sum29 = 0;
  std::uint32_t sum31 = 0;

  /// MILC: the words are those of the data. `site` counts the sites of the file from 0.
  void add_words(std::int64_t site, std::string_view bytes, std::endian order);
  /// GLU's MILC files in 64 bits: a word is the sum of the two halves of a real.
  void add_folded_words(std::int64_t site, std::string_view bytes, std::endian order);
  /// SciDAC: the word is the CRC-32 of the site's bytes.
  void add_crc(std::int64_t site, std::string_view bytes);

  RotatedSums& operator+=(const RotatedSums& other) {
    sum29 ^= other.sum29;
    sum31 ^= other.sum31;
    return *this;
  }

  /// Two hexadecimal numbers.
  [[nodiscard]] std::string text() const;
};

/// The sums in the XML of a record scidac-checksum, in the notation of RotatedSums::text(), or "unreadable".
[[nodiscard]] std::string stored_scidac_sums(std::string_view xml);

/// BMW: Adler's two sums over the big-endian words of 32 bits, modulo the largest prime below 2^32.
class AdlerSums {
 public:
  /// `sites_to_end` counts this site and all that follow it in the file.
  void add(std::int64_t sites_to_end, std::string_view bytes);
  AdlerSums& operator+=(const AdlerSums& other);
  [[nodiscard]] std::uint64_t value() const;

 private:
  std::uint64_t plain_ = 0;
  std::uint64_t weighted_ = 0;
};

}  // namespace epsqcd::io
