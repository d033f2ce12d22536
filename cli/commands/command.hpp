// What a command is. To add one, write a file that defines its entry, and name that in commands.hpp.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "cli/output/json.hpp"
#include "cli/output/terminal.hpp"
#include "ensemble/field/loaded_field.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/stopwatch.hpp"

namespace epsqcd::cli {

using ensemble::FileKind;
using ensemble::LoadedField;
using ensemble::Option;
using ensemble::Options;
using ensemble::Stopwatch;

enum ExitStatus { exit_done = 0, exit_not_passed = 1, exit_refused = 2 };

/// The answer of a command, in both forms. One of them goes to standard output when the command has ended.
struct Report {
  Json json;
  std::string text;
  bool passed = true;  ///< false gives exit status 1
  std::string error;   ///< what failed although there is an answer; gives exit status 2
};

class Command {
 public:
  virtual ~Command() = default;

  /// Binds options to members. Every command also has --json, --config, --progress and --profile.
  virtual void declare(Options& options) = 0;

  /// Asked once the options are assigned. If it holds, run() is called on all ranks of an MPI job, and the
  /// first one's report counts. Otherwise it runs on the first rank alone.
  [[nodiscard]] virtual bool shares_work() const { return false; }

  /// By now the options have passed their checks, and the files that they name to be written are claimed.
  /// InputError gives exit status 2. Undecided gives exit status 1, and its reason is added to what the
  /// report's JSON holds by then.
  virtual void run(const Options& options, Terminal& terminal, Report& report) = 0;

  ensemble::Host host;  ///< set before run(): the terminal, the ranks, and the files that the options read
};

inline Option& declare_field_argument(Options& options, std::string& name) {
  Option& option =
      options.value("FIELD", "", name, "A gauge file, unit:XxYxZxT, flux:XxYxZxT:N,M or instanton:XxYxZxT:R")
          .reads();
  option.required = true;
  return option;
}

struct CommandEntry {
  std::string_view name;
  std::string_view summary;
  std::string_view examples;  ///< lines for the end of the help
  std::unique_ptr<Command> command;
};

}  // namespace epsqcd::cli
