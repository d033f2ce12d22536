#include "ensemble/options/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "core/io/text.hpp"
#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"

namespace epsqcd::ensemble {
namespace {

std::vector<double> numbers_of(const Attribute& value) {
  return std::visit(
      []<class T>(const T& x) -> std::vector<double> {
        if constexpr (std::is_same_v<T, std::string>) {
          return {};
        } else if constexpr (std::is_arithmetic_v<T>) {
          return {static_cast<double>(x)};
        } else {
          return {x.begin(), x.end()};
        }
      },
      value);
}

/// Whether the list is pairs of numbers that read as one each, such as "0,1" or "1,5e-2,0,3".
bool could_have_decimal_commas(std::string_view list) {
  if (list.find('.') != std::string_view::npos || std::ranges::count(list, ',') % 2 == 0) return false;
  while (!list.empty()) {
    if (io::take_until(list, ",").find_first_not_of("0123456789") != std::string_view::npos) return false;
    static_cast<void>(io::take_until(list, ","));
  }
  return true;
}

}  // namespace

Option& Option::parameter(Condition when) {
  parameter_ = std::move(when);
  return *this;
}

Option& Option::method(Condition when) {
  method_ = std::move(when);
  return *this;
}

Option& Option::needs(std::string what, Condition holds) {
  needs_.emplace_back(std::move(what), std::move(holds));
  return *this;
}

Option& Option::limit(std::string demand, std::function<bool(double)> holds) {
  return check([this, demand = std::move(demand), holds = std::move(holds)] {
    for (const double x : numbers_of(get_().value_or(std::string())))
      require_input(holds(x), "{} must {}, not {}", name, demand, x);
  });
}

Option& Option::within(double least, double most) {
  return limit(fmt::format("be from {} to {}", least, most),
               [=](double x) { return least <= x && x <= most; });
}

Option& Option::between(double below, double above) {
  return limit(fmt::format("lie between {} and {}", below, above),
               [=](double x) { return below < x && x < above; });
}

Option& Option::at_least(double least) {
  return limit(fmt::format("be at least {}", least), [=](double x) { return least <= x; });
}

Option& Option::check(std::function<void()> check) {
  checks_.push_back(std::move(check));
  return *this;
}

Option& Option::reads() {
  reads_ = true;
  return *this;
}

Option& Option::writes(FileKind kind, Condition when) {
  writes_ = kind;
  writes_when_ = std::move(when);
  return *this;
}

std::string Option::key() const {
  std::string key = is_positional() ? name : name.substr(2);
  for (char& c : key) c = c == '-' ? '_' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return key;
}

void Option::assign(const std::string& text) {
  try {
    set_(text, !given());
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
  texts_.push_back(text);
}

void Option::assign_list(const std::vector<std::string>& items) {
  if (!repeatable && !items.empty()) return assign(fmt::format("{}", fmt::join(items, ",")));
  for (const std::string& item : items) assign(item);
}

bool Option::applies() const {
  return std::ranges::all_of(needs_, [](const auto& need) { return need.second(); });
}

Option& Options::flag(std::string_view name, bool& target, std::string_view help, bool when_given) {
  const auto set = [&target, when_given](const std::string& text, bool /*first*/) {
    const bool is_true = is_same_word(text, "true");
    require_input(is_true || is_same_word(text, "false"), "'{}' is neither true nor false", text);
    target = is_true == when_given;
  };
  return add(name, "", help, set, [&target, when_given] { return Attribute(target == when_given); });
}

Option& Options::operator[](std::string_view name) {
  const auto found = std::ranges::find(options_, name, &Option::name);
  if (found == options_.end()) throw std::logic_error(fmt::format("there is no option {}", name));
  return *found;
}

Option* Options::find_key(std::string_view key) {
  const auto found =
      std::ranges::find_if(options_, [key](const Option& one) { return is_same_word(one.key(), key); });
  return found != options_.end() ? &*found : nullptr;
}

std::string Options::suggest_key(std::string_view key) const {
  std::vector<std::string> keys;
  keys.reserve(options_.size());
  for (const Option& option : options_) keys.push_back(option.key());
  return suggestion(key, keys);
}

std::vector<std::string> Options::doubts() const {
  std::vector<std::string> found;
  for (const Option& option : options_) {
    const std::optional<Attribute> value = option.get_();
    if (!value || !std::holds_alternative<std::vector<double>>(*value)) continue;
    for (const std::string& text : option.texts_) {
      if (!could_have_decimal_commas(text)) continue;
      found.push_back(fmt::format("{} {} is taken as {} numbers. For a fraction, write a decimal point",
                                  option.name, text, std::ranges::count(text, ',') + 1));
    }
  }
  return found;
}

bool Options::given(std::string_view name) const {
  return std::ranges::any_of(options_, [name](const Option& one) { return one.name == name && one.given(); });
}

void Options::check() const {
  for (const Option& option : options_) {
    for (const auto& [what, holds] : option.needs_)
      require_input(!option.given() || holds(), "{} needs {}", option.name, what);
    if (!option.applies()) continue;
    for (const auto& check : option.checks_) check();
  }
}

Attributes Options::recorded(std::optional<Option::Condition> Option::* role) const {
  Attributes result;
  for (const Option& option : options_) {
    const std::optional<Option::Condition>& when = option.*role;
    if (!when || (*when && !(*when)()) || !option.applies()) continue;
    if (std::optional<Attribute> value = option.get_()) result[option.key()] = std::move(*value);
  }
  return result;
}

Attributes Options::parameters() const { return recorded(&Option::parameter_); }

Attributes Options::method() const {
  Attributes result = recorded(&Option::method_);
  for (const auto& [key, value] : parameters()) result.erase(key);
  return result;
}

std::vector<std::filesystem::path> Options::inputs() const {
  std::vector<std::filesystem::path> paths;
  for (const Option& option : options_) {
    if (option.reads_) paths.insert(paths.end(), option.texts_.begin(), option.texts_.end());
  }
  return paths;
}

void Options::claim_outputs(Outputs& outputs) const {
  for (const Option& option : options_) {
    if (option.writes_ && option.given() && (!option.writes_when_ || option.writes_when_()))
      outputs.claim_writable(option.texts_.back(), *option.writes_);
  }
}

Option& Options::add(std::string_view name, std::string_view placeholder, std::string_view help,
                     std::function<void(const std::string&, bool)> set, Get get) {
  Option& option = options_.emplace_back();
  option.name = name;
  option.placeholder = placeholder;
  option.help = help;
  if (const std::size_t slot = help.find("{}"); slot != std::string_view::npos)
    option.help.replace(slot, 2, typed_text(get().value_or(std::string())));
  option.group = group_;
  option.set_ = std::move(set);
  option.get_ = std::move(get);
  return option;
}

Option& Options::add_choice(std::string_view name, const std::vector<std::string>& words,
                            std::string_view help, const std::function<void(std::size_t)>& choose,
                            const Get& get) {
  const auto set = [words, choose](const std::string& text, bool /*first*/) {
    const auto found =
        std::ranges::find_if(words, [&](const std::string& word) { return is_same_word(word, text); });
    require_input(found != words.end(), "'{}' is not one of {}{}", text, fmt::join(words, ", "),
                  suggestion(text, words));
    choose(found - words.begin());
  };
  Option& option = add(name, fmt::format("{}", fmt::join(words, "|")),
                       std::string(help) + (get() ? " [{}]" : ""), set, get);
  option.words = words;
  return option;
}

}  // namespace epsqcd::ensemble
