#include "cli/options/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "core/require.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Option;

constexpr const char* general_help = R"(Examples:
  epsqcd index flux:4x4x4x4:1,1
  epsqcd propagator field.nersc --mass 0.01 --json
  epsqcd spectrum --help

Exit status: 0 done; 1 a check failed or the result is undecided; 2 bad input, or no room for the work.)";

// Shows a placeholder after each name, and nothing of CLI11's own notions of type and number.
class PlainFormatter : public CLI::Formatter {
 public:
  PlainFormatter() {
    column_width(32);
    label("SUBCOMMAND", "COMMAND");
    label("Positionals", "Arguments");
  }
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_positional() || option->get_type_size() == 0 ? "" : " " + option->get_type_name();
  }
};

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

}  // namespace

Invocation parse_command_line(int argc, const char* const* argv, std::span<Syntax> commands) {
  CLI::App parser("Overlap fermions in lattice QCD, with rigorous error bounds.", "epsqcd");
  parser.formatter(std::make_shared<PlainFormatter>());
  parser.set_version_flag("--version", fmt::format("epsqcd {}", version()), "Print the version and exit");
  parser.require_subcommand(0, 1)->footer(general_help);
  std::vector<std::string_view> names;
  for (Syntax& command : commands) {
    names.push_back(command.name);
    CLI::App& sub = *parser.add_subcommand(std::string(command.name), std::string(command.summary));
    sub.group("Commands")->footer(fmt::format("Examples:\n{}", command.examples));
    for (const Option& option : command.options.all()) declare_to_parser(sub, option);
  }
  require_input(argc > 1, "name a command: {}. See epsqcd --help", fmt::join(names, ", "));
  const std::string_view first = argv[1];
  const auto chosen = std::ranges::find(commands, first, &Syntax::name);
  if (first == "help") return {.answer = parser.help()};
  require_input(chosen != commands.end() || first == "--help" || first == "-h" || first == "--version",
                "'{}' is not a command. The commands are {}", first, fmt::join(names, ", "));
  try {
    parser.parse(argc, argv);
  } catch (const CLI::CallForVersion& request) {
    return {.answer = fmt::format("{}\n", request.what())};
  } catch (const CLI::CallForHelp&) {
    return {.answer = parser.help()};
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See epsqcd {} --help", error.what(), first));
  }
  const CLI::App& sub = *parser.get_subcommand(std::string(first));
  for (Option& option : chosen->options.all()) {
    for (const std::string& text : sub.get_option(option.name)->results()) option.assign(text);
  }
  return {.command = &*chosen};
}

}  // namespace epsqcd::cli
