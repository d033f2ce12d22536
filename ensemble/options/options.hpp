// An option is declared once, bound to the member that holds its value:
//
//   options.value("--stout-rho", "RHO", field.stout_rho, "The weight of each staple [{}]")
//       .needs("--smearing stout", [&field] { return field.smearing == Smearing::stout; })
//       .within(0, 1)
//       .parameter();
//
// The command line, the configuration file, the help, the keywords of Python, the checks, the record of a
// folder and the attributes of a result all come from that.
#pragma once

#include <deque>
#include <functional>
#include <utility>

#include "ensemble/options/values.hpp"
#include "ensemble/store/outputs.hpp"

namespace epsqcd::ensemble {

/// The words for the values of an enumeration.
template <class T>
using Choices = std::vector<std::pair<std::string, T>>;

template <class T>
[[nodiscard]] std::string word_for(const Choices<T>& choices, T value) {
  for (const auto& [word, meaning] : choices) {
    if (meaning == value) return word;
  }
  return "";
}

class Option {
 public:
  /// Looks at the targets, once they have their values. An empty one always holds.
  using Condition = std::function<bool()>;

  std::string name;         ///< "--name", or "NAME" for a positional argument
  std::string placeholder;  ///< stands for the value in the help; empty for a flag
  std::string help;
  std::string group;
  std::vector<std::string> words;  ///< the values of a choice
  bool repeatable = false;
  bool required = false;

  /// It is part of what is computed. It goes on record, if `when` holds, and a folder never mixes two values.
  /// Record a new option only where it differs from its default, so that older folders resume.
  Option& parameter(Condition when = {});
  /// It is part of how a result is found. It goes on record too, and a retry may change it.
  Option& method(Condition when = {});
  /// Unless the condition holds, it is refused if given, and is neither checked nor recorded.
  Option& needs(std::string what, Condition holds);

  /// Limits on the number, or on each of a list: with the ends, without them, and from below.
  Option& within(double least, double most);
  Option& between(double below, double above);
  Option& at_least(double least);
  /// Any other check. It throws InputError.
  Option& check(std::function<void()> check);

  /// It names files that no output may replace, or a file that is written if `when` holds.
  Option& reads();
  Option& writes(FileKind kind, Condition when = {});

  [[nodiscard]] bool is_positional() const { return name[0] != '-'; }
  [[nodiscard]] bool is_flag() const { return placeholder.empty() && !is_positional(); }
  /// Its name in records, configuration files and Python, such as "stout_rho".
  [[nodiscard]] std::string key() const;
  /// Whether assign() was called.
  [[nodiscard]] bool given() const { return !texts_.empty(); }

  /// Sets the target from a user's text, which for a flag is "true" or "false". A list loses its default,
  /// and grows with each call. An InputError names this option.
  void assign(const std::string& text);
  /// The same from the items of a list, as a configuration file or Python has them. None leave it unset.
  void assign_list(const std::vector<std::string>& items);

 private:
  friend class Options;

  [[nodiscard]] bool applies() const;
  Option& limit(std::string demand, std::function<bool(double)> holds);

  std::function<void(const std::string& text, bool first)> set_;
  std::function<std::optional<Attribute>()> get_;
  std::vector<std::string> texts_;
  std::vector<std::pair<std::string, Condition>> needs_;
  std::vector<std::function<void()>> checks_;
  std::optional<Condition> parameter_;
  std::optional<Condition> method_;
  bool reads_ = false;
  std::optional<FileKind> writes_;
  Condition writes_when_;
};

/// Each target must outlive it. The value that a target has when it is declared is the default, and takes
/// the place of "{}" in the help.
class Options {
 public:
  Options() = default;
  Options(Options&&) noexcept = default;  // a copy would leave its checks looking at the original

  /// The heading in the help for the options that follow.
  void group(std::string title) { group_ = std::move(title); }

  /// An option with a value, or a positional argument. `parse` reads the value as parse_value() does.
  template <class T, class Parse>
  Option& value(std::string_view name, std::string_view placeholder, T& target, std::string_view help,
                Parse parse) {
    const auto set = [&target, parse](const std::string& text, bool first) {
      if (first) target = T();
      parse(text, target);
    };
    Option& option = add(name, placeholder, help, set, [&target] { return as_attribute(target); });
    option.repeatable = std::is_same_v<T, std::vector<std::string>> || std::is_same_v<T, std::vector<double>>;
    return option;
  }
  template <class T>
  Option& value(std::string_view name, std::string_view placeholder, T& target, std::string_view help) {
    return value(name, placeholder, target, help, [](std::string_view text, T& x) { parse_value(text, x); });
  }

  /// A flag that sets the target to `when_given`.
  Option& flag(std::string_view name, bool& target, std::string_view help, bool when_given = true);

  /// One word out of a few. The help gains the default, if that has a word.
  template <class T>
  Option& choice(std::string_view name, T& target, const Choices<T>& choices, std::string_view help) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& entry : choices) words.push_back(entry.first);
    return add_choice(
        name, words, help, [&target, choices](std::size_t chosen) { target = choices[chosen].second; },
        [&target, choices] { return as_attribute(word_for(choices, target)); });
  }

  [[nodiscard]] std::deque<Option>& all() { return options_; }
  /// Throws std::logic_error if there is none of this name.
  [[nodiscard]] Option& operator[](std::string_view name);
  /// The option whose key is this one, however it is spelled (is_same_word). Null if there is none.
  [[nodiscard]] Option* find_key(std::string_view key);
  /// For a message on a key that there is not: the closest one, if any is close.
  [[nodiscard]] std::string suggest_key(std::string_view key) const;
  /// Whether there is an option of this name, and the user gave it.
  [[nodiscard]] bool given(std::string_view name) const;

  /// Throws InputError for the first option that fails a check or lacks what it needs.
  void check() const;

  /// Warnings on values that are valid, but may not be what the user meant.
  [[nodiscard]] std::vector<std::string> doubts() const;

  /// The values that go on record, by key.
  [[nodiscard]] Attributes parameters() const;
  [[nodiscard]] Attributes method() const;

  /// The files that the user has named to be read.
  [[nodiscard]] std::vector<std::filesystem::path> inputs() const;
  /// Claims the files that the user has named to be written.
  void claim_outputs(Outputs& outputs) const;

 private:
  using Get = std::function<std::optional<Attribute>()>;

  Option& add(std::string_view name, std::string_view placeholder, std::string_view help,
              std::function<void(const std::string&, bool)> set, Get get);
  Option& add_choice(std::string_view name, const std::vector<std::string>& words, std::string_view help,
                     const std::function<void(std::size_t)>& choose, const Get& get);
  [[nodiscard]] Attributes recorded(std::optional<Option::Condition> Option::* role) const;

  std::string group_ = "Options";
  std::deque<Option> options_;
};

}  // namespace epsqcd::ensemble
