// A new user's slips, and the rules of a cluster's file systems.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/file.h>
#include <unistd.h>

#include <epsqcd/gauge_file.hpp>

#include "ensemble/options/spelling.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/text.hpp"
#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class Slips : public WithFolder {
 protected:
  void generate(const std::string& name, const std::string& beta, const std::string& count,
                const std::string& format = "nersc") const {
    run_json({"generate", "--dims", "2x2x2x4", "--beta", beta, "--count", count, "--thermalise", "30",
              "--format", format, "--out", at(name)});
  }
  [[nodiscard]] Words measure(const Words& inputs) const {
    return Words{"measure", "--count", "0", "--assurance", "estimated", "--out", at("results")} + inputs;
  }
  /// What bash prints for the script.
  [[nodiscard]] std::string shell(const std::string& script) const {
    return run({}, {.launcher = {"/bin/bash", "-c", script}}).out;
  }

  const std::string tiny_ = stored("tiny.nersc");
  const Surroundings without_locks_{
      .launcher = {"/usr/bin/env", "LD_PRELOAD=" EPSQCD_NO_LOCKS, "ASAN_OPTIONS=verify_asan_link_order=0"}};
};

TEST_F(Slips, CaseAndAmericanSpellingDoNotMatter) {
  const Document wanted = run_json({"info", tiny_, "--smearing", "hyp", "--reunitarise"});
  EXPECT_EQ(run_json({"INFO", tiny_, "--Smearing=HYP", "--reunitarize"}), wanted);
  EXPECT_EQ(run_json({"info", tiny_, "--config", put("c.toml", "smearing = 'HYP'\nreunitarize = true")}),
            wanted);
  expect_refusal({"analyze", at("")}, "holds no results");
  expect_refusal({"analyse", at(""), "--flavors", "0"}, "holds no results");
  EXPECT_EQ(run_json({"index", tiny_, "--isa", "Portable"})["instruction_set"], "portable");
  EXPECT_EQ(run_json({"convert", tiny_, at("A.LIME")})["format"], "ildg");
  // A value stays as it was typed.
  EXPECT_EQ(run_json(measure({tiny_, "--prefix", "--Analyze"}))["fields"][0]["name"], "--Analyzetiny.nersc");
}

TEST_F(Slips, AMistypedWordGetsASuggestion) {
  expect_refusal({"propagator", tiny_, "--mas", "0.1"}, "Did you mean --mass?");
  expect_refusal({"propagator", tiny_, "-mass", "0.1"}, "Did you mean --mass?");
  expect_refusal({"index", tiny_, "--boundary=periodic"}, "Did you mean --time-boundary?");
  expect_refusal({"index", tiny_, "--assurance", "proven"}, "Did you mean proved?");
  expect_refusal({"specrtum", tiny_}, "Did you mean spectrum?");
  expect_refusal({"index", tiny_, "--config", put("c.toml", "smaering = 'hyp'")}, "Did you mean smearing?");
  expect_refusal({"--verison"}, "Did you mean --version?");
  expect_refusal({"index", "unti:2x2x2x2"}, "Did you mean unit?");
  expect_refusal({"reproduce", "figur-1"}, "Did you mean figure-1?");
  expect_refusal({"reproduce", "--recompute", "ligth:1"}, "Did you mean light?");
  expect_refusal({"--json", "info", tiny_}, "as in epsqcd info --json");
  EXPECT_EQ(run({"help", "index"}).out, run({"index", "--help"}).out);
  EXPECT_EQ(ensemble::suggestion("--colour", {"--count", "--out", "--s"}), "");
}

TEST_F(Slips, ADecimalCommaIsNotAList) {
  for (const char* masses : {"0,01", "0.1,0,005", "1,05"})
    expect_refusal({"propagator", tiny_, "--mass", masses}, "decimal comma");
  expect_refusal({"index", tiny_, "--s", "0,4"}, "decimal comma");
  const Words quick{"propagator", "unit:2x2x2x2", "--assurance", "estimated", "--mass"};
  EXPECT_THAT(run(quick + Words{"1,2"}).err, HasSubstr("taken as 2 numbers"));
  EXPECT_THAT(run(quick + Words{"1,2,1,5e-1"}).err, HasSubstr("taken as 4 numbers"));
  EXPECT_THAT(run(quick + Words{"1,2.0"}).err, Not(HasSubstr("warning")));
}

TEST_F(Slips, NumbersAndDashesFromOtherPrograms) {
  for (const char* number : {"\u22120.25", "-2.5d-1", "\u22122.5D\u22121"})
    EXPECT_EQ(run_json({"info", tiny_, std::string("--s=") + number})["parameters"]["s"], -0.25) << number;
  expect_refusal({"index", tiny_, "\u2014json"}, "type two hyphens");
  expect_refusal({"propagator", tiny_, "--mass", "0.1,", "0.2"}, "commas and no blanks");
  for (const char* masses : {"0.1 0.2", "0,1;0,2"})
    expect_refusal({"propagator", tiny_, "--mass", masses}, "Put commas between them");
}

TEST_F(Slips, ASuggestedCommandIsQuoted) {
  for (const std::string word : {"plain/a.toml", "", "a b", "it's", "$(exit)`x`\\\"*;~\n!"})
    EXPECT_EQ(shell("printf %s- " + ensemble::shell_quoted(word)), word + "-");
  generate("my fields", "5", "1");
  expect_refusal({"generate", "--dims", "2x2x2x4", "--beta", "6", "--out", at("my fields")},
                 "--config '" + at("my fields/generate.toml") + "'");
}

TEST_F(Slips, ARefusedStartLeavesTheFolderFree) {
  expect_refusal({"generate", "--dims", "64x64x64x128", "--beta", "6", "--out", at("fields")}, "memory",
                 {.memory = 4ULL << 30});
  expect_refusal({"generate", "--dims", "4x4x4x4", "--beta", "6", "--thermalise", "0", "--out", at("fields")},
                 "cannot write", {.file_size = 4096});
  generate("fields", "5", "1");
  expect_refusal({"measure", at("fields"), "--out", at("results"), "--mass", "0.1", "--memory-limit", "1k"},
                 "memory");
  EXPECT_THAT(ensemble::names_in(at("results"), ".pending"), testing::IsEmpty());
  run_json(measure({at("fields")}));
}

TEST_F(Slips, WrittenFieldsCarryTheirNumberAndCoupling) {
  generate("fields", "5.5", "1");
  run_json({"convert", at("fields/field.000030.nersc"), at("a.lime")});
  run_json({"convert", at("a.lime"), at("b.nersc")});
  for (const char* name : {"fields/field.000030.nersc", "b.nersc"}) {
    EXPECT_THAT(read_gauge_file(at(name)).header, Contains(testing::FieldsAre("SEQUENCE_NUMBER", "30")));
    EXPECT_THAT(read_gauge_file(at(name)).header, Contains(testing::FieldsAre("BETA", "5.5")));
  }
}

TEST_F(Slips, SideFilesAreSkippedButASpoiltFieldIsBad) {
  generate("fields", "5.5", "1");
  put("fields/field.000030.nersc.info", "gauge.ssplaq = 1.6\n");
  put("fields/slurm-7.out", "");
  const Outcome outcome = run(measure({at("fields")}));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("skipped as no gauge files: 2"));
  put("fields/field.000050.nersc", "No space left on device\n");
  EXPECT_EQ(run_json(measure({at("fields")}), 1)["fields"].at(1)["status"], "bad");
}

TEST_F(Slips, MeasureTakesAListOfFields) {
  const std::string list =
      put("list", "\xef\xbb\xbf# two fields\r\n" + put("a b", bytes_of(tiny_)) + "\r\n\r\n" + tiny_);
  expect_refusal(measure({list}), "--files-from");
  expect_refusal(measure({}), "FILES or --files-from");
  expect_refusal(measure({"--files-from", put("other", tiny_ + "\nabsent\n")}), "line 2");
  expect_refusal(measure({"--files-from", put("other", std::string("a\0b\0", 4))}), "not text");
  expect_refusal(measure({"--files-from", put("other", std::string(9000, 'a'))}), "line 1");
  const Document fields = run_json(measure({"--files-from", list}))["fields"];
  ASSERT_EQ(fields.size(), 2);
  EXPECT_EQ(fields[0]["name"], "a b");

  const std::string lines = at("a b") + "\r" + tiny_ + "\r";
  std::string in_utf16 = "\xff\xfe";
  for (const char c : lines) in_utf16 += {c, '\0'};
  for (const std::string& bytes : {lines, in_utf16})
    EXPECT_EQ(run_json(measure({"--files-from", put("other", bytes)}))["fields"], fields);
  const Surroundings piped{.launcher = {"/bin/bash", "-c", R"(cat "$0" | "$@")", list}};
  EXPECT_EQ(run_json(measure({"--files-from", "-"}), 0, piped)["fields"], fields);
}

TEST_F(Slips, MixedEnsemblesAreNoticed) {
  const auto warnings = [&] { return run_json({"analyse", at("results")})["warnings"].get<Words>(); };
  const Words smeared{"--smearing", "stout"};
  generate("a", "5", "3");
  run_json(measure({at("a")}) + smeared);
  EXPECT_THAT(warnings(), testing::IsEmpty());
  generate("b", "5.01", "1");
  run_json(measure({at("b"), "--prefix", "b"}) + smeared);
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("differ in beta")));
  generate("c", "7", "1", "openqcd");  // which stores no coupling
  run_json(measure({at("c")}) + smeared);
  EXPECT_THAT(warnings(), Contains(HasSubstr("1 of 5 fields differ in their plaquette")));
  EXPECT_THAT(run({"analyse", at("results")}).err, HasSubstr("warning: the headers differ"));
}

TEST_F(Slips, OtherSeaQuarksOrLabelsAreNoticed) {
  generate("fields", "5.5", "4");
  const Words names = ensemble::names_in(at("fields"), ".nersc");
  std::size_t next = 0;
  const auto warnings_with = [&](const std::vector<HeaderEntry>& header) {
    const std::string& name = names.at(next++);
    write_gauge_file(at(name), read_gauge_file(at("fields/" + name + ".nersc")).field, {.header = header});
    run_json(measure({at(name)}));
    return run_json({"analyse", at("results")})["warnings"].get<Words>();
  };
  EXPECT_THAT(warnings_with({{"MASS", "0.01"}, {"ENSEMBLE_LABEL", "A"}, {"ENSEMBLE_ID", "1"}}),
              testing::IsEmpty());
  EXPECT_THAT(warnings_with({{"MASS", "0.0100"}, {"ENSEMBLE_ID", "2"}}), testing::IsEmpty());
  EXPECT_THAT(warnings_with({{"MASS", "0.02"}}), ElementsAre(HasSubstr("has 'mass = 0.02'")));
  EXPECT_THAT(warnings_with({{"ENSEMBLE_LABEL", "B"}}), ElementsAre(HasSubstr("mass"), HasSubstr("has 'B'")));
}

TEST_F(Slips, NoFigureIsCutShortOrStaleAndTheTableComesAnyway) {
  run_json({"measure", tiny_, "--count", "1", "--assurance", "estimated", "--out", at("more")});
  run_json(measure({"unit:2x2x2x2", "--time-boundary", "antiperiodic"}));
  const Words plots{"--plots", at("figures")};
  const auto images = [&](const char* suffix) { return ensemble::names_in(at("figures"), suffix); };
  const auto expect_table_alone = [&](const Surroundings& surroundings, const std::string& cause) {
    const Outcome outcome = run(Words{"analyse", at("results")} + plots, surroundings);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.out, HasSubstr("<nu^2>"));
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_THAT(images(".png"), ElementsAre("pion"));
    EXPECT_THAT(images(".pdf"), testing::IsEmpty());
  };
  run_json(Words{"analyse", at("more"), "--plot-format", "pdf"} + plots);
  run_json(Words{"analyse", at("more")} + plots);
  EXPECT_THAT(images(".pdf"), ElementsAre("eigenvalues", "history", "index"));
  put("figures/pion.png", "\x89PNG of the user's own");
  expect_table_alone({.launcher = {"/usr/bin/env", "PATH=/absent"}}, "cannot start gnuplot");
  expect_table_alone({.file_size = 4096}, "cannot write");
  run_json(Words{"analyse", at("results")} + plots);
  EXPECT_THAT(images(".png"), ElementsAre("history", "index", "pion"));
  EXPECT_THAT(images(".gp"), ElementsAre("history", "index"));
}

TEST_F(Slips, ADashSendsATableOrAPageToStandardOutput) {
  run_json(measure({tiny_}));
  run_json({"analyse", at("results"), "--csv", at("a.csv")});
  EXPECT_EQ(run({"analyse", at("results"), "--csv", "-"}).out, bytes_of(at("a.csv")));
  expect_refusal({"analyse", at("results"), "--csv", "-", "--json"}, "standard output");
  run_json({"analyse", at("results"), "--report", at("a.html")});
  EXPECT_EQ(run({"analyse", at("results"), "--report", "-"}).out, bytes_of(at("a.html")));
  expect_refusal({"analyse", at("results"), "--report", "-", "--csv", "-"}, "standard output");
  EXPECT_THAT(run({"certify", "unit:2x2x2x2", "--html", "-"}).out, testing::EndsWith("</html>\n"));
  expect_refusal({"certify", "--html", "-", "--json"}, "standard output");
}

TEST_F(Slips, BashCompletesCommandsOptionsAndChoices) {
  const std::string script = put("script", run({"completion"}).out);
  const auto completions = [&](const std::string& words) {
    return shell("source " + script + "; COMP_WORDS=(epsqcd " + words +
                 "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _epsqcd; printf %s \"${COMPREPLY[*]}\"");
  };
  EXPECT_EQ(completions("spec"), "spectrum");
  EXPECT_EQ(completions("measure a --files"), "--files-from");
  EXPECT_EQ(completions("index --smearing ''"), completions("index --smearing ="));
  EXPECT_EQ(completions("index --assurance = pro"), "probable proved");
  EXPECT_EQ(completions("index --save-modes ''"), "");
}

TEST_F(Slips, TheManualPageHasEveryOptionOfTheHelp) {
  std::string page = run({"manual"}).out;
  EXPECT_TRUE(page.starts_with(".TH EPSQCD 1"));
  std::erase(page, '\\');
  std::istringstream help(run({"measure", "--help"}).out);
  int options = 0;
  for (std::string line, word; std::getline(help, line) && std::istringstream(line + " .") >> word;) {
    if (!word.starts_with("--")) continue;
    EXPECT_THAT(page, HasSubstr(".TP\nfB" + word + "fR"));
    ++options;
  }
  EXPECT_GT(options, 20);
}

TEST_F(Slips, WhatH5pyCanWriteButHdf5CannotReadIsNamed) {
  const auto refusal = [&](const std::string& name) {
    return run({"index", "unit:2x2x2x2", "--load-modes", stored(name)}).err;
  };
  // A later HDF5, or one with the plug-in, reads them.
  EXPECT_THAT(refusal("rewritten_latest.modes"),
              testing::AnyOf(HasSubstr("libver"), Not(HasSubstr(".modes: "))));
  EXPECT_THAT(refusal("rewritten_lzf.modes"),
              testing::AnyOf(HasSubstr("filter lzf"), Not(HasSubstr(".modes: "))));
}

TEST_F(Slips, EitherKindOfLockExcludes) {
  using ensemble::FileLock;
  // Release 0.1 takes a flock alone.
  const int old_job = open(at("a").c_str(), O_RDWR | O_CREAT, 0666);
  ASSERT_EQ(flock(old_job, LOCK_EX), 0);
  EXPECT_FALSE(FileLock(at("a"), FileLock::Wait::no).held());
  close(old_job);
  const FileLock first(at("a"), FileLock::Wait::no);
  EXPECT_TRUE(first.held() && first.excludes());
  const int later_old_job = open(at("a").c_str(), O_RDWR);
  EXPECT_NE(flock(later_old_job, LOCK_EX | LOCK_NB), 0);
  close(later_old_job);
  // On a new file the flock of the first is not seen, as on another node of GPFS.
  std::filesystem::remove(at("a"));
  EXPECT_FALSE(FileLock(at("a"), FileLock::Wait::no).held());
  EXPECT_TRUE(FileLock(at("b"), FileLock::Wait::no).held());
}

TEST_F(Slips, WithoutLocksJobsRepeatWorkButAgree) {
  generate("fields", "5.5", "3");
  Process one(measure({at("fields")}), without_locks_);
  const Outcome other = run(measure({at("fields")}), without_locks_);
  EXPECT_EQ(one.wait().status, 0);
  EXPECT_EQ(other.status, 0);
  EXPECT_THAT(other.err, HasSubstr("has no locks"));
  expect_refusal(measure({at("fields"), "--retry-undecided"}), "needs locks", without_locks_);
  expect_refusal(measure({at("fields"), "--s", "0.3"}), "other parameters", without_locks_);
  std::filesystem::rename(at("results"), at("shared"));
  run_json(measure({at("fields")}));
  EXPECT_EQ(ensemble::names_in(at("shared"), ""), ensemble::names_in(at("results"), ""));
  for (const std::string& name : ensemble::names_in(at("results"), ""))
    EXPECT_TRUE(bytes_of(folder_ / "shared" / name) == bytes_of(folder_ / "results" / name)) << name;
}

}  // namespace
}  // namespace epsqcd::test
