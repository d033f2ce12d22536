// Looking up, joining and comparing named values, such as the parameters of a run.
#pragma once

#include <epsqcd/results.hpp>

#include "core/require.hpp"

namespace epsqcd::ensemble {

/// Throws InputError unless there is an attribute of this name and type.
template <class T>
[[nodiscard]] T attribute(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  require_input(found != attributes.end() && std::holds_alternative<T>(found->second),
                "the attribute '{}' is missing or of the wrong type", name);
  return std::get<T>(found->second);
}

/// All entries of both; the first wins where they share a name.
[[nodiscard]] Attributes operator|(Attributes a, const Attributes& b);

/// The value as TOML writes it. Different doubles give different texts.
[[nodiscard]] std::string to_text(const Attribute& value);

/// The values as text, by name.
using AttributeTexts = std::map<std::string, std::string>;
[[nodiscard]] AttributeTexts to_texts(const Attributes& attributes);

/// Such as "s is 0.4 there and 0.5 here", for each name whose values differ. Empty if none do.
[[nodiscard]] std::string differences(const AttributeTexts& there, const AttributeTexts& here);

}  // namespace epsqcd::ensemble
