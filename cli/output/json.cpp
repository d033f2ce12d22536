#include "cli/output/json.hpp"

#include <nlohmann/json.hpp>

#include "ensemble/text.hpp"

namespace epsqcd::cli {

struct Json::Tree {
  nlohmann::ordered_json value;
};

Json::Json() : tree_(std::make_unique<Tree>()) {}
Json::Json(bool value) : Json() { tree_->value = value; }
Json::Json(std::int64_t value) : Json() { tree_->value = value; }
Json::Json(double value) : Json() { tree_->value = value; }
Json::Json(std::string_view text) : Json() { tree_->value = ensemble::printable(text); }
Json::Json(Json&&) noexcept = default;
Json& Json::operator=(Json&&) noexcept = default;
Json::~Json() = default;

Json::Json(const ensemble::Attributes& attributes) : Json() {
  const auto convert = []<class T>(const T& x) {
    if constexpr (std::is_constructible_v<Json, T>) {
      return Json(x);
    } else {
      return array(x);
    }
  };
  tree_->value = nlohmann::ordered_json::object();
  for (const auto& [name, value] : attributes) set(name, std::visit(convert, value));
}

Json Json::array() {
  Json result;
  result.tree_->value = nlohmann::ordered_json::array();
  return result;
}

Json& Json::set(std::string_view key, Json value) & {
  tree_->value[ensemble::printable(key)] = std::move(value.tree_->value);
  return *this;
}

void Json::set_in(std::string_view parent, std::string_view key, Json value) {
  tree_->value[ensemble::printable(parent)][ensemble::printable(key)] = std::move(value.tree_->value);
}

void Json::push(Json value) { tree_->value.push_back(std::move(value.tree_->value)); }

std::string Json::text() const { return tree_->value.dump(2, ' ', /*ensure_ascii=*/true); }

}  // namespace epsqcd::cli
