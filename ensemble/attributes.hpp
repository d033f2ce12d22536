// Named values, such as the parameters of a run.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace epsqcd::ensemble {

using Attribute =
    std::variant<bool, std::int64_t, double, std::string, std::vector<std::int64_t>, std::vector<double>>;
using Attributes = std::map<std::string, Attribute>;

/// The value as TOML writes it. Different doubles give different texts.
[[nodiscard]] std::string to_text(const Attribute& value);

/// The values as text, by name.
using AttributeTexts = std::map<std::string, std::string>;
[[nodiscard]] AttributeTexts to_texts(const Attributes& attributes);

/// Such as "s is 0.4 there and 0.5 here", for each name whose values differ. Empty if none do.
[[nodiscard]] std::string differences(const AttributeTexts& there, const AttributeTexts& here);

}  // namespace epsqcd::ensemble
