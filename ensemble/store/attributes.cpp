#include "ensemble/store/attributes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace epsqcd::ensemble {

Attributes operator|(Attributes a, const Attributes& b) {
  a.insert(b.begin(), b.end());
  return a;
}

std::string to_text(const Attribute& value) {
  return std::visit(
      []<class T>(const T& x) {
        if constexpr (std::is_arithmetic_v<T>) {
          return fmt::format("{}", x);
        } else if constexpr (std::is_same_v<T, std::string>) {
          return fmt::format("\"{}\"", x);
        } else {
          return fmt::format("[{}]", fmt::join(x, ", "));
        }
      },
      value);
}

AttributeTexts to_texts(const Attributes& attributes) {
  AttributeTexts texts;
  for (const auto& [name, value] : attributes) texts[name] = to_text(value);
  return texts;
}

std::string differences(const AttributeTexts& there, const AttributeTexts& here) {
  const auto text_in = [](const AttributeTexts& texts, const std::string& name) {
    return texts.contains(name) ? texts.at(name) : "unset";
  };
  AttributeTexts all = there;
  all.insert(here.begin(), here.end());
  std::string result;
  for (const auto& [name, ignored] : all) {
    const std::string old_text = text_in(there, name);
    const std::string new_text = text_in(here, name);
    if (old_text == new_text) continue;
    result +=
        fmt::format("{}{} is {} there and {} here", result.empty() ? "" : "; ", name, old_text, new_text);
  }
  return result;
}

}  // namespace epsqcd::ensemble
