#include "cli/options/config_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "core/require.hpp"
#include "ensemble/options/text_file.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Option;
using ensemble::Options;

std::string scalar_text(const toml::node& node) {
  if (node.is_string()) return node.as_string()->get();
  if (node.is_boolean()) return node.as_boolean()->get() ? "true" : "false";
  if (node.is_integer()) return fmt::format("{}", node.as_integer()->get());
  require_input(node.is_floating_point(), "a value must be a string, a number, a boolean or a list of these");
  return fmt::format("{}", node.as_floating_point()->get());
}

void assign_node(Option& option, const toml::node& node) {
  const toml::array* list = node.as_array();
  if (list == nullptr) return option.assign(scalar_text(node));
  std::vector<std::string> items;
  for (const toml::node& item : *list) {
    require_input(option.repeatable || item.is_number(), "{} takes one value, not a list", option.name);
    items.push_back(scalar_text(item));
  }
  require_input(option.repeatable || !items.empty(), "{}: the list is empty", option.name);
  option.assign_list(items);
}

void apply_table(const toml::table& table, Options& options) {
  std::vector<std::string> seen;
  for (const auto& [name, node] : table) {
    try {
      Option* const option = options.find_key(name.str());
      require_input(!node.is_table(), "[{}] is a table, but all keys belong at the top", name.str());
      if (option == nullptr)
        throw InputError(
            fmt::format("unknown key '{}' for this command{}", name.str(), options.suggest_key(name.str())));
      const std::string key = option->key();
      require_input(key != "config", "one configuration file cannot name another");
      require_input(std::ranges::count(seen, key) == 0, "'{}' is given twice", name.str());
      seen.push_back(key);
      if (!option->given()) assign_node(*option, node);
    } catch (const InputError& error) {
      throw InputError(fmt::format("line {}: {}", node.source().begin.line, error.what()));
    }
  }
}

}  // namespace

void apply_config_file(const std::string& path, Options& options) {
  try {
    apply_table(toml::parse(ensemble::read_text_file(path)), options);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("configuration file {}: line {}: {}", path, error.source().begin.line,
                                 error.description()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("configuration file {}: {}", path, error.what()));
  }
}

}  // namespace epsqcd::cli
