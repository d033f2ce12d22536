// A JSON value to write. The library behind it is compiled in one file only.
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <epsqcd/results.hpp>

namespace epsqcd::cli {

/// Doubles are written so that they read back exactly, or as null if they are not finite. Text passes through
/// printable(), and the output is ASCII.
class Json {
 public:
  Json();  ///< null, until set() makes it an object
  Json(bool value);
  Json(std::int64_t value);
  Json(int value) : Json(std::int64_t{value}) {}
  Json(double value);
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(const std::filesystem::path& path) : Json(path.native()) {}
  Json(const ensemble::Attributes& attributes);
  Json(Json&&) noexcept;
  Json& operator=(Json&&) noexcept;
  ~Json();

  [[nodiscard]] static Json array();

  /// An array of `convert(item)` for each item.
  template <class Range, class Convert>
  [[nodiscard]] static Json array(const Range& items, Convert convert) {
    Json result = array();
    for (const auto& item : items) result.push(convert(item));
    return result;
  }
  template <class Range>
  [[nodiscard]] static Json array(const Range& items) {
    return array(items, [](const auto& item) { return Json(item); });
  }

  /// Keys keep the order in which they are first set. Returns this object, so that calls can be chained.
  Json& set(std::string_view key, Json value) &;
  Json set(std::string_view key, Json value) && { return std::move(set(key, std::move(value))); }

  /// Sets a key of the object under `parent`, which is made if there is none.
  void set_in(std::string_view parent, std::string_view key, Json value);

  void push(Json value);

  [[nodiscard]] std::string text() const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace epsqcd::cli
