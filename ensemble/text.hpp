// Text that comes from users and their files, and pieces of messages.
#pragma once

#include <string>
#include <string_view>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::ensemble {

/// One line of valid UTF-8 that no terminal acts on. The bytes of invalid sequences, of control characters
/// and of the marks that change the direction of writing read \xNN; all else is kept.
[[nodiscard]] std::string printable(std::string_view text);

/// One word for a POSIX shell, in a command that a message suggests.
[[nodiscard]] std::string shell_quoted(std::string_view word);

/// Orders names as people do: runs of digits compare as numbers, so "field.9" is before "field.10".
[[nodiscard]] bool natural_less(std::string_view a, std::string_view b);

/// Such as "4x4x4x8".
[[nodiscard]] std::string dims_text(const Dims& dims);

/// Such as "0.52 s", "4 min 05 s" or "2 h 10 min".
[[nodiscard]] std::string duration_text(double seconds);

}  // namespace epsqcd::ensemble
