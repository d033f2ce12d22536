// Numbers and links as bytes, in either byte order.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::io {

/// Converts a 32-bit or 64-bit word between the host's byte order and `order`.
template <class Word>
[[nodiscard]] Word reordered(Word word, std::endian order) {
  if (order == std::endian::native) return word;
  if constexpr (sizeof(Word) == 4) {
    return __builtin_bswap32(word);
  } else {
    return __builtin_bswap64(word);
  }
}

template <class Number>
using WordOf = std::conditional_t<sizeof(Number) == 4, std::uint32_t, std::uint64_t>;

template <class Number>
[[nodiscard]] Number load(const char* bytes, std::endian order) {
  WordOf<Number> word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return std::bit_cast<Number>(reordered(word, order));
}

template <class Number>
void store(char* bytes, Number number, std::endian order) {
  const auto word = reordered(std::bit_cast<WordOf<Number>>(number), order);
  std::memcpy(bytes, &word, sizeof word);
}

template <class Number>
void append(std::string& bytes, Number number, std::endian order) {
  bytes.resize(bytes.size() + sizeof number);
  store(&bytes[bytes.size() - sizeof number], number, order);
}

/// How a file stores a link: row by row, with the real part of each entry first.
struct LinkEncoding {
  int precision = 64;  ///< 32 or 64
  std::endian order = std::endian::big;
  int rows = 3;  ///< 2 or 3

  [[nodiscard]] int link_bytes() const { return 6 * rows * precision / 8; }
  [[nodiscard]] int site_bytes() const { return 4 * link_bytes(); }

  [[nodiscard]] std::complex<double> decode_entry(const char* bytes) const;
  /// Rebuilds the third row if it is not stored.
  [[nodiscard]] Link decode(const char* bytes) const;
  void encode(const Link& link, char* bytes) const;
  /// The four links of a site, which take site_bytes() bytes.
  void decode_site(std::string_view bytes, Link* links) const;
  void encode_site(const GaugeField& field, std::int64_t site, char* bytes) const;
};

/// Loose enough for links that were printed with four digits.
[[nodiscard]] bool is_nearly_unitary(const Link& link);

/// The encoding in which the bytes begin with two unitary links, if there is one.
[[nodiscard]] std::optional<LinkEncoding> encoding_by_content(std::string_view start);

}  // namespace epsqcd::io
