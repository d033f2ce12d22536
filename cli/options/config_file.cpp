#include "cli/options/config_file.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "core/require.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Option;
using ensemble::Options;

std::string config_bytes(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  require_input(file != nullptr, "cannot open it: {}", std::strerror(errno));
  std::string bytes;
  std::array<char, 4096> chunk{};
  for (std::size_t count = chunk.size(); count == chunk.size();) {
    count = std::fread(chunk.data(), 1, chunk.size(), file.get());
    bytes.append(chunk.data(), count);
    require_input(bytes.size() <= 16 << 20, "it is longer than 16 MiB");
  }
  require_input(std::ferror(file.get()) == 0, "cannot read it: {}", std::strerror(errno));
  return bytes;
}

std::string decoded(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  require_input(reinterpret_cast<std::intptr_t>(converter) != -1, "this system cannot read {}", encoding);
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  require_input(in_left == 0, "it starts as {} but does not go on so. Save it as UTF-8", encoding);
  text.resize(text.size() - out_left);
  return text;
}

// UTF-8 with line feeds. The parser itself skips a byte-order mark in UTF-8.
std::string normalised_text(std::string text) {
  using namespace std::string_view_literals;
  if (text.starts_with("\xff\xfe\0\0"sv) || text.starts_with("\0\0\xfe\xff"sv)) {
    text = decoded(text, "UTF-32");
  } else if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
    text = decoded(text, "UTF-16");
  }
  require_input(text.find('\0') == std::string::npos,
                "it is not text, or is UTF-16 without a byte-order mark. Save it as UTF-8");
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  return text;
}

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
    apply_table(toml::parse(normalised_text(config_bytes(path))), options);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("configuration file {}: line {}: {}", path, error.source().begin.line,
                                 error.description()));
  } catch (const InputError& error) {
    throw InputError(fmt::format("configuration file {}: {}", path, error.what()));
  }
}

}  // namespace epsqcd::cli
