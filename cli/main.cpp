// The epsqcd command: chooses a command, runs it, and turns its outcome into output and an exit status.
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "cli/commands/commands.hpp"
#include "cli/job.hpp"
#include "cli/options/command_line.hpp"
#include "cli/options/config_file.hpp"
#include "cli/output/profile.hpp"
#include "core/require.hpp"

namespace epsqcd::cli {
namespace {

// Rises when a key of the JSON output is removed or changes its meaning.
constexpr int json_version = 1;

struct CommonOptions {
  bool json = false;
  bool profile = false;
  std::string config;
  Use progress = Use::automatic;

  void declare(Options& options) {
    options.group("Options of every command");
    options.flag("--json", json, "Print one JSON object in place of the table");
    options.value("--config", "FILE", config, "Take further options from a TOML file").reads();
    options.choice("--progress", progress, ensemble::use_words,
                   "Progress on standard error; auto: if it is a terminal");
    options.flag("--profile", profile, "Also tell where the time went");
  }
};

void write_answer(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

ExitStatus run_command(Command& command, Syntax& syntax, const CommonOptions& common,
                       const std::shared_ptr<Communicator>& sharing) {
  Communicator& ranks = *sharing;
  const Options& options = syntax.options;
  Report report;
  report.json.set("json_version", json_version).set("epsqcd_version", version()).set("command", syntax.name);
  const auto terminal = std::make_shared<Terminal>(common.progress);
  terminal->set_silent(!ranks.first());
  command.host = {terminal, sharing, options.inputs()};
  try {
    ranks.together([&] {
      options.check();
      for (const std::string& doubt : options.doubts()) terminal->warn(doubt);
      if (ensemble::Outputs outputs(command.host.inputs); ranks.first()) options.claim_outputs(outputs);
      command.run(options, *terminal, report);
    });
  } catch (const Undecided& why) {
    terminal->say(fmt::format("undecided: {}", why.what()));
    report.json.set("undecided", why.what());
    report.text.clear();
    report.passed = false;
  }
  terminal->clear_progress();
  if (common.profile) {
    ProfileReport profile = profile_report(terminal->profile, ranks);
    report.json.set_in("cost", "profile", std::move(profile.json));
    report.text += (report.text.empty() ? "" : "\n") + profile.text;
  }
  if (!ranks.first()) return exit_done;
  if (ranks.size() > 1) report.json.set_in("cost", "ranks", ranks.size());
  write_answer(common.json ? report.json.text() + "\n" : report.text);
  if (!report.error.empty()) {
    terminal->say(report.error);
    return exit_refused;
  }
  return report.passed ? exit_done : exit_not_passed;
}

// All ranks read the command line and the configuration file.
Invocation read_options(int argc, const char* const* argv, std::span<Syntax> syntaxes,
                        const CommonOptions& common) {
  Invocation invocation = parse_command_line(argc, argv, syntaxes);
  if (invocation.command == nullptr) return invocation;
  Syntax& syntax = *invocation.command;
  if (!common.config.empty()) apply_config_file(common.config, syntax.options);
  for (const Option& option : syntax.options.all()) {
    require_input(option.given() || !option.required, "{} is required. See epsqcd {} --help", option.name,
                  syntax.name);
  }
  return invocation;
}

ExitStatus run_program(int argc, const char* const* argv, const std::shared_ptr<Communicator>& ranks) {
  CommonOptions common;
  std::vector<std::unique_ptr<Command>> commands;
  std::vector<Syntax> syntaxes;
  for (const auto make_entry : all_commands) {
    CommandEntry entry = make_entry();
    Options& options = syntaxes.emplace_back(Syntax{entry.name, entry.summary, entry.examples}).options;
    entry.command->declare(options);
    common.declare(options);
    commands.push_back(std::move(entry.command));
  }
  bool shared = false;
  const Invocation invocation = ranks->together([&] {
    Invocation read = read_options(argc, argv, syntaxes, common);
    const auto chosen = read.command != nullptr ? read.command - syntaxes.data() : -1;
    shared = chosen >= 0 && commands[chosen]->shares_work();
    ranks->expect_equal(chosen, shared, common.profile);
    return read;
  });
  if (!shared && !ranks->first()) return exit_done;
  if (invocation.command == nullptr) {
    write_answer(invocation.answer);
    return exit_done;
  }
  Syntax& syntax = *invocation.command;
  if (Job::lacks_mpi()) Terminal().warn("this epsqcd was built without MPI, so each process runs by itself");
  if (!shared && ranks->size() > 1)
    Terminal().warn("this work is not shared, and runs on the first rank alone");
  return run_command(*commands[&syntax - syntaxes.data()], syntax, common,
                     shared ? ranks : std::make_shared<Communicator>());
}

}  // namespace
}  // namespace epsqcd::cli

int main(int argc, char** argv) {
  using namespace epsqcd::cli;
  // A write that fails is then an error with a message, and not the silent end of the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const Job job;
  try {
    if (const std::string warning = job.check(); !warning.empty() && job.ranks()->first())
      Terminal().say("warning: " + warning);
    return run_program(argc, argv, job.ranks());
  } catch (const std::exception& error) {
    if (job.ranks()->first()) Terminal().say(error_text(error));
  }
  return exit_refused;
}
