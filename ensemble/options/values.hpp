// The value of an option: from its text, and as it goes on record.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

// Each parse_value() reads the whole text, or throws InputError. Numbers must be finite.
void parse_value(std::string_view text, std::string& target);
void parse_value(std::string_view text, std::filesystem::path& target);
void parse_value(std::string_view text, double& target);
void parse_value(std::string_view text, int& target);
void parse_value(std::string_view text, std::uint64_t& target);             ///< below 2^63, as TOML has it
void parse_value(std::string_view text, Dims& target);                      ///< XxYxZxT or X,Y,Z,T
void parse_value(std::string_view text, std::array<int, 2>& target);        ///< ZxT or Z,T
void parse_value(std::string_view text, std::array<double, 4>& target);     ///< X,Y,Z,T
void parse_value(std::string_view text, std::vector<double>& target);       ///< with commas; appends
void parse_value(std::string_view text, std::vector<int>& target);          ///< with commas; appends
void parse_value(std::string_view text, std::vector<std::string>& target);  ///< appends the text as it is
template <class T>
void parse_value(std::string_view text, std::optional<T>& target) {
  parse_value(text, target.emplace());
}

/// Reads bytes from a text such as "800M" or "1.5GB", or infinity from "none".
[[nodiscard]] double parse_size(std::string_view text);

/// Empty for a value that is unset, and for a list of texts.
template <class T>
[[nodiscard]] std::optional<Attribute> as_attribute(const T& value) {
  if constexpr (requires { value.has_value(); }) {
    return value ? as_attribute(*value) : std::nullopt;
  } else if constexpr (std::is_integral_v<T>) {
    return static_cast<std::int64_t>(value);
  } else if constexpr (std::is_floating_point_v<T>) {
    return value == 0 ? 0.0 : value;  // -0 would count as another parameter
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    return value.empty() ? std::nullopt : std::optional<Attribute>(std::string(value));
  } else if constexpr (std::is_arithmetic_v<std::ranges::range_value_t<T>>) {
    using Entry = std::conditional_t<std::is_integral_v<std::ranges::range_value_t<T>>, std::int64_t, double>;
    std::vector<Entry> entries;
    entries.reserve(value.size());
    for (const Entry entry : value) entries.push_back(entry == 0 ? 0 : entry);
    return entries;
  } else {
    return std::nullopt;
  }
}

/// As a user would type it, such as "1e-6" or "0.75,0.6,0.3".
[[nodiscard]] std::string typed_text(const Attribute& value);

}  // namespace epsqcd::ensemble
