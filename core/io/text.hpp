// The text in the headers of gauge files. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/gauge_file.hpp>

namespace epsqcd::io {

inline constexpr std::string_view white_space = " \t\n\v\f\r";

/// Without white space and NULs at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);

[[nodiscard]] std::string_view without_byte_order_mark(std::string_view text);

[[nodiscard]] std::string upper_case(std::string_view text);

/// Safe for a terminal and for JSON: white space becomes a blank, and other bytes outside ASCII become \xNN.
[[nodiscard]] std::string printable(std::string_view text);

/// The beginning of the text, printable and in quotation marks, for a message.
[[nodiscard]] std::string excerpt(std::string_view text);

/// Removes the text up to and including the first of the separators, and returns it trimmed.
[[nodiscard]] std::string_view take_until(std::string_view& text, std::string_view separators);

/// Removes the next word and the white space before it, and returns the word. Empty at the end of the text.
[[nodiscard]] std::string_view take_word(std::string_view& text);

/// The lines "key = value", trimmed and printable. Other lines are skipped.
[[nodiscard]] std::vector<HeaderEntry> parse_entries(std::string_view text);

/// The lines "key = value".
[[nodiscard]] std::string format_entries(const std::vector<HeaderEntry>& entries);

/// The value of a key, in whichever case it is written. Throws InputError if it has two different values.
[[nodiscard]] std::optional<std::string> find_entry(const std::vector<HeaderEntry>& entries,
                                                    std::string_view key);

/// The trimmed text after the first <tag>. Real files hold XML that is not well-formed, so this is a search.
[[nodiscard]] std::optional<std::string_view> xml_value(std::string_view xml, std::string_view tag);

/// Throws InputError, which mentions `name`, unless the whole text is an integer.
[[nodiscard]] int parse_integer(std::string_view text, std::string_view name);

/// A 32-bit hexadecimal number, with or without 0x.
[[nodiscard]] std::optional<std::uint32_t> parse_hexadecimal(std::string_view text);

/// A number as it was printed.
struct PrintedNumber {
  double value = 0;
  double rounding = 0;  ///< half a unit of the last digit
};

/// Takes the notations of C and Fortran. The value is NaN if the text is no finite number.
[[nodiscard]] PrintedNumber parse_printed(std::string_view text);

/// Such as "4x4x4x8".
[[nodiscard]] std::string dims_text(const Dims& dims);

}  // namespace epsqcd::io
