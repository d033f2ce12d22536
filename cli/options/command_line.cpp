#include "cli/options/command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cli/options/shell_support.hpp"
#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::is_same_word;
using ensemble::Option;

constexpr const char* general_help = R"(Examples:
  epsqcd index flux:4x4x4x4:1,1
  epsqcd propagator field.nersc --mass 0.01 --json
  epsqcd spectrum --help
  epsqcd manual | man -l -
  source <(epsqcd completion)

Exit status: )";

// Shows a placeholder after each name, and nothing of CLI11's own notions of type and number.
class PlainFormatter : public CLI::Formatter {
 public:
  PlainFormatter() {
    column_width(32);
    label("SUBCOMMAND", "COMMAND");
    label("Positionals", "Arguments");
    label("POSITIONALS", "Arguments");
  }
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_positional() || option->get_type_size() == 0 ? "" : " " + option->get_type_name();
  }
};

// Newer versions of CLI11 would fill the lines of a footer, and so break the examples.
std::string help_text(const CLI::App& parser, std::string_view footer) {
  std::string text = parser.help();
  text.resize(text.find_last_not_of('\n') + 1);
  return fmt::format("{}\n\n{}\n", text, footer);
}

// CLI11 only collects the texts. Their meaning, and what is required, is the business of Option.
void declare_to_parser(CLI::App& parser, const Option& option) {
  const std::string help = option.help + (option.required ? " (required)" : "");
  CLI::Option* added = nullptr;
  if (option.is_flag()) {
    added = parser.add_flag(option.name)->description(help)->take_last();
  } else {
    added = parser.add_option(option.name, CLI::callback_t(), help)->type_name(option.placeholder);
    if (option.repeatable) added->take_all();
    if (option.repeatable && option.is_positional()) added->expected(1, -1)->allow_extra_args();
  }
  if (!option.is_positional()) added->group(option.group);
}

// The option that a word such as "--name=value" means, or null if the word is none.
const Option* option_meant(const std::string& name, Syntax& command) {
  const bool is_long = name.starts_with("--");
  const bool has_letter = name.size() > 1 && std::isalpha(static_cast<unsigned char>(name[1])) != 0;
  if (!name.starts_with('-') || !(is_long || has_letter) || name == "-h" || name == "--help") return nullptr;
  const Option* const option = is_long ? command.options.find_key(name.substr(2)) : nullptr;
  if (option != nullptr && !option->is_positional()) return option;
  std::vector<std::string> names{"--help"};
  for (const Option& one : command.options.all()) {
    if (!one.is_positional()) names.push_back(one.name);
  }
  const std::string hint = ensemble::suggestion(name, names);
  throw InputError(fmt::format("{} is not an option of {}{} See epsqcd {} --help", name, command.name,
                               hint.empty() ? "." : hint, command.name));
}

// The words after the program's name, with the command and its options as they were declared.
std::vector<std::string> respelled(std::vector<std::string> words, Syntax& command) {
  words[0] = command.name;
  for (std::size_t i = 1; i < words.size() && words[i] != "--"; ++i) {
    const std::size_t sign = words[i].find('=');
    const Option* const option = option_meant(words[i].substr(0, sign), command);
    if (option == nullptr) continue;
    words[i].replace(0, sign, option->name);
    if (!option->is_flag() && sign == std::string::npos) ++i;  // its value
  }
  return words;
}

std::vector<std::string> names_of(std::span<const Syntax> commands) {
  std::vector<std::string> names;
  for (const Syntax& command : commands) names.emplace_back(command.name);
  return names;
}

// Null if there is none.
Syntax* command_called(std::string_view word, std::span<Syntax> commands) {
  const auto found =
      std::ranges::find_if(commands, [word](const Syntax& one) { return is_same_word(word, one.name); });
  return found != commands.end() ? &*found : nullptr;
}

// The one that the first word names.
Syntax& command_meant(const std::vector<std::string>& words, std::span<Syntax> commands) {
  if (Syntax* const command = command_called(words[0], commands)) return *command;
  for (const std::string& word : words) {
    require_input(!words[0].starts_with('-') || command_called(word, commands) == nullptr,
                  "the command comes before its options, as in epsqcd {} {}", word,
                  ensemble::shell_quoted(words[0]));
  }
  const std::vector<std::string> names = names_of(commands);
  std::vector<std::string> known = names;
  known.insert(known.end(), {"--help", "--version", "manual", "completion"});
  const std::string hint = ensemble::suggestion(words[0], known);
  throw InputError(fmt::format("'{}' is not a command{} The commands are {}", words[0],
                               hint.empty() ? "." : hint, fmt::join(names, ", ")));
}

// A sentence on why these words may be left over, or nothing.
std::string cause_of_extras(const std::vector<std::string>& extras) {
  for (const std::string& word : extras) {
    if (word.starts_with("\u2013") || word.starts_with("\u2014") || word.starts_with("\u2212"))
      return " A word processor may have changed the dash; type two hyphens.";
  }
  const auto is_number = [](const std::string& word) {
    return word.find_first_not_of("0123456789.,eE+-") == std::string::npos;
  };
  return std::ranges::any_of(extras, is_number) ? " A list of numbers has commas and no blanks." : "";
}

}  // namespace

Invocation parse_command_line(int argc, const char* const* argv, std::span<Syntax> commands) {
  CLI::App parser("Overlap fermions in lattice QCD, with rigorous error bounds.", "epsqcd");
  parser.formatter(std::make_shared<PlainFormatter>());
  parser.set_version_flag("--version", fmt::format("epsqcd {}", version()), "Print the version and exit");
  parser.require_subcommand(0, 1);
  for (Syntax& command : commands) {
    CLI::App& sub = *parser.add_subcommand(std::string(command.name), std::string(command.summary));
    sub.group("Commands");
    for (const Option& option : command.options.all()) declare_to_parser(sub, option);
  }
  require_input(argc > 1, "name a command: {}. See epsqcd --help", fmt::join(names_of(commands), ", "));
  std::vector<std::string> words(argv + 1, argv + argc);
  const auto is_first = [&words](std::string_view word) { return is_same_word(words[0], word); };
  if (is_first("help") && argc > 2 && command_called(words[1], commands) != nullptr)
    words = {words[1], "--help"};
  if (is_first("help") || is_first("--help") || words[0] == "-h")
    return {.answer = help_text(parser, general_help + std::string(exit_status_text))};
  if (is_first("--version")) return {.answer = fmt::format("epsqcd {}\n", version())};
  if (is_first("manual")) return {.answer = manual_page(commands)};
  if (is_first("completion")) {
    require_input(argc == 2 || is_same_word(words[1], "bash"), "there is completion for bash only");
    return {.answer = completion_script(commands)};
  }
  Syntax& chosen = command_meant(words, commands);
  const CLI::App& sub = *parser.get_subcommand(std::string(chosen.name));
  words = respelled(std::move(words), chosen);
  std::ranges::reverse(words);  // as CLI11 takes them
  try {
    parser.parse(words);
  } catch (const CLI::CallForHelp&) {
    return {.answer = help_text(parser, fmt::format("Examples:\n{}", chosen.examples))};
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}.{} See epsqcd {} --help", error.what(), cause_of_extras(sub.remaining()),
                                 chosen.name));
  }
  for (Option& option : chosen.options.all()) {
    for (const std::string& text : sub.get_option(option.name)->results()) option.assign(text);
  }
  return {.command = &chosen};
}

}  // namespace epsqcd::cli
