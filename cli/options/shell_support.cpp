#include "cli/options/shell_support.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>

#include "ensemble/text.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::Option;

std::string offer(const std::vector<std::string>& words) {
  return "words=" + ensemble::shell_quoted(fmt::format("{}", fmt::join(words, " ")));
}

/// What may follow the option. Where no words are offered, bash completes the names of files.
std::string value_completion(const Option& option) {
  if (!option.words.empty()) return offer(option.words);
  return option.placeholder == "FILE" || option.placeholder == "DIR" ? "return" : offer({});
}

std::string troff_text(std::string_view text) {
  std::string result = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (const char c : text)
    result += c == '\\'   ? "\\e"
              : c == '-'  ? "\\-"
              : c == '\'' ? "\\(aq"
              : c == '^'  ? "\\(ha"
                          : std::string(1, c);
  return result;
}

std::string manual_section(Syntax& command) {
  std::string arguments;
  std::string entries;
  for (const Option& option : command.options.all()) {
    if (option.is_positional()) {
      const std::string name = option.name + (option.repeatable ? "..." : "");
      arguments += option.required ? " " + name : " [" + name + "]";
    }
    entries +=
        fmt::format(".TP\n\\fB{}\\fR{}\n{}{}\n", troff_text(option.name),
                    option.placeholder.empty() ? "" : " \\fI" + troff_text(option.placeholder) + "\\fR",
                    troff_text(option.help), option.required ? " (required)" : "");
  }
  std::string examples;
  for (const auto line : std::views::split(command.examples, '\n'))
    examples += troff_text(std::string(line.begin(), line.end())) + "\n";
  return fmt::format(".SS \"epsqcd {}{} [OPTIONS]\"\n{}.\n{}.PP\nExamples:\n.PP\n.EX\n{}.EE\n", command.name,
                     arguments, troff_text(command.summary), entries, examples);
}

}  // namespace

std::string completion_script(std::span<Syntax> commands) {
  std::vector<std::string> names{"help", "completion", "manual", "--help", "--version"};
  std::string values;
  std::string flags;
  for (Syntax& command : commands) {
    names.emplace_back(command.name);
    std::vector<std::string> own{"--help"};
    for (const Option& option : command.options.all()) {
      if (option.is_positional()) continue;
      own.push_back(option.name);
      if (!option.is_flag())
        values += fmt::format("    '{} {}') {} ;;\n", command.name, option.name, value_completion(option));
    }
    flags += fmt::format("    '{} '*) [[ $word == -* ]] || return; {} ;;\n", command.name, offer(own));
  }
  return fmt::format(R"bash(# Completion of epsqcd for bash, from "epsqcd completion".
_epsqcd() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}} words
  COMPREPLY=()
  # bash splits --name=value into three words.
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${{COMP_WORDS[COMP_CWORD-2]}}; fi
  if ((COMP_CWORD == 1)); then {}; else case "${{COMP_WORDS[1]}} $before" in
{}{}  esac; fi
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _epsqcd epsqcd
)bash",
                     offer(names), values, flags);
}

std::string manual_page(std::span<Syntax> commands) {
  std::string sections;
  for (Syntax& command : commands) sections += manual_section(command);
  return fmt::format(R"troff(.TH EPSQCD 1 "" "epsqcd {}"
.ad l
.nh
.SH NAME
epsqcd \- overlap fermions in lattice QCD, with rigorous error bounds
.SH SYNOPSIS
\fBepsqcd\fR \fICOMMAND\fR [\fIARGUMENTS\fR] [\fIOPTIONS\fR]
.SH DESCRIPTION
Each command prints a table, or with \fB\-\-json\fR one JSON object.
Progress and warnings go to standard error.
The default of an option stands in square brackets.
\fBepsqcd completion\fR prints a script that completes commands and options in bash, and \fBepsqcd manual\fR prints this page.
.SH COMMANDS
{}.SH EXIT STATUS
{}
.SH SEE ALSO
The full manual is installed in share/doc/epsqcd.
)troff",
                     version(), sections, exit_status_text);
}

}  // namespace epsqcd::cli
