// Options, files in, and the ways in which a run ends.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <epsqcd/gauge_file.hpp>

#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

using testing::HasSubstr;
using Usage = WithFolder;

TEST_F(Usage, EveryCommandHasHelpWithExamples) {
  EXPECT_EQ(run({"--version"}).out, "epsqcd " + std::string(version()) + "\n");
  const std::string overview = run({"--help"}).out;
  for (const std::string name : {"info", "minmax", "modes", "index", "spectrum", "propagator", "solve",
                                 "convert", "generate", "measure", "analyse", "reproduce", "bench"}) {
    EXPECT_THAT(overview, HasSubstr("\n  " + name + " "));
    const Outcome help = run({name, "--help"});
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, HasSubstr("Examples:\n  epsqcd " + name));
  }
}

TEST_F(Usage, AProfileAccountsForAllTheTimeAndChangesNothingElse) {
  const Words words{"propagator", stored("tiny.nersc"), "--mass", "0.5", "--out", at("out.h5")};
  const Document found = run_json(words + Words{"--profile"});
  EXPECT_EQ(without_cost(found), without_cost(run_json(words)));
  const Document& profile = found["cost"]["profile"];
  const auto account = [&](const char* kind, const Words& expected) {
    double seconds = 0;
    Words names;
    for (const Document& entry : profile[kind]) {
      seconds += entry["seconds"].get<double>();
      names.push_back(entry["name"]);
    }
    EXPECT_THAT(names, testing::IsSupersetOf(expected));
    return seconds;
  };
  EXPECT_NEAR(account("stages", {"reading", "low modes of Q", "solving", "writing"}), profile["seconds"],
              1e-9);
  EXPECT_LT(account("operations", {"series, low", "series, full", "gram, full", "dots"}), profile["seconds"]);
  EXPECT_GT(profile["peak_memory_bytes"], 1e6);

  const Outcome table = run({"minmax", "--eps", "0.1", "--degree", "9", "--profile"});
  EXPECT_THAT(table.out, testing::ContainsRegex("\npolynomial +[0-9.]+ +[0-9.]+%\n"));
  EXPECT_THAT(table.out, testing::Not(HasSubstr("operation")));
}

// The field does not exist, so each of these shows that the option is checked before it is read.
TEST_F(Usage, BadOptionsAreNamedBeforeAnyWork) {
  for (const Words& option : std::vector<Words>{{"--s", "1"},
                                                {"--s", "nan"},
                                                {"--s", "0,4"},
                                                {"--mass", "-0.1"},
                                                {"--mass", "0.1,"},
                                                {"--mass", "2.81"},
                                                {"--tolerance", "0"},
                                                {"--threads", "0"},
                                                {"--seed", "-1"},
                                                {"--assurance", "sure"},
                                                {"--digits", "40"},
                                                {"--digits", "5", "--backend", "reference"},
                                                {"--kernel-modes", "-1"},
                                                {"--failure-probability", "1"},
                                                {"--max-iterations", "0"},
                                                {"--position", "0,0,0"},
                                                {"--stout-rho", "0.1"},
                                                {"--dims", "4x4x4"},
                                                {"--hyp-alpha", "1,2,3", "--smearing", "hyp"},
                                                {"--unheard-of"}}) {
    expect_refusal(Words{"propagator", at("absent"), "--mass", "0.1"} + option, option[0]);
  }
  expect_refusal({"propagator", at("absent"), "--mass", "0.1", "--out", at("no/folder")}, "cannot create");
  expect_refusal({"propagator", at("absent")}, "--mass is required");
  expect_refusal({"index", at("absent"), "--isa", "abacus"}, "abacus");
  expect_refusal({"modes", at("absent"), "--count", "100000"}, "--count");
  expect_refusal({"minmax", "--eps", "0.1", "--degree", "3", "--delta", "0.1"}, "either");
  expect_refusal({"index", "flux:4x4x4x4"}, "flux:XxYxZxT:N,M");
  expect_refusal({"propagator", "unit:2x2x2x2", "--mass", "1", "--position", "0,0,0,2"}, "outside");
  expect_refusal({"indx"}, "not a command");
  expect_refusal({}, "name a command");
}

TEST_F(Usage, NamesStayHarmlessText) {
  const std::string field = put("a\x1b[2J\xff\n\"ä", bytes_of(stored("tiny.nersc")));
  EXPECT_EQ(run_json({"info", field})["field"]["name"], at(R"(a\x1b[2J\xff\x0a"ä)"));
  const std::string shown = run({"info", field}).out + run({"info", field + "?"}).err + run({field}).err;
  EXPECT_EQ(shown.find_first_of("\x1b\xff"), std::string::npos);
  EXPECT_THAT(shown, HasSubstr(R"(a\x1b[2J\xff\x0a"ä?)"));
}

TEST_F(Usage, FailedWritesAndLackOfMemoryAreExplained) {
  const int full = open("/dev/full", O_WRONLY);
  expect_refusal({"info", "unit:2x2x2x2"}, "cannot write to standard output", {.out = full});
  close(full);
#ifndef __SANITIZE_ADDRESS__  // which cannot start under such a limit
  expect_refusal({"info", "unit:64x64x64x64"}, "out of memory", {.memory = rlim_t{1} << 30});
#endif
}

TEST_F(Usage, MemoryIsEstimatedFirstAndAJobThatCannotFitIsRefused) {
  const Words words{"modes", stored("tiny.nersc"), "--count", "1"};
  const Outcome outcome = run(words + Words{"--json", "--memory-limit", "1.5G"});
  EXPECT_THAT(outcome.err, testing::MatchesRegex("epsqcd: estimated memory: [0-9]+ MB\n"));
  const Document cost = Document::parse(outcome.out)["cost"];
  EXPECT_GT(cost["estimated_bytes"], 1e7);
  EXPECT_GT(cost["peak_bytes"], 1e6);
  expect_refusal(words + Words{"--memory-limit", "10MB"}, "--memory-limit is 10 MB");
  for (const char* size : {"10", "-1G", "G", "B"})
    expect_refusal(words + Words{"--memory-limit", size}, "neither a size");

  const Words proof{"index", "unit:8x8x8x8", "--assurance", "proved"};
  expect_refusal(proof + Words{"--memory-limit", "3G"}, "an estimated 4.0 GB");
  expect_refusal(proof + Words{"--save-modes", at("modes.h5")}, "neither saves nor loads");

  // The links alone would take 155 GB, and 0.6 GB.
  expect_refusal({"propagator", "unit:128x128x128x128", "--mass", "0.1"}, "not enough memory");
  const Surroundings small{.memory = rlim_t{500} << 20};
  expect_refusal({"index", "unit:32x32x32x32"}, "not enough memory", small);
  expect_refusal({"measure", "unit:32x32x32x32", "--out", at("out")}, "not enough memory", small);
  expect_refusal({"index", "unit:32x32x32x32", "--memory-limit", "none"}, "out of memory", small);
}

TEST_F(Usage, ProgressGoesToATerminalOnly) {
  const Words words{"index", stored("tiny.nersc")};
  EXPECT_THAT(run(words).err, testing::Not(HasSubstr("%")));
  EXPECT_EQ(run(words + Words{"--progress", "never"}).err, "");
  EXPECT_THAT(run(words + Words{"--progress", "always"}).err, HasSubstr("%\n"));
  const int screen = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  ASSERT_TRUE(screen >= 0 && grantpt(screen) == 0 && unlockpt(screen) == 0);
  const int line = open(ptsname(screen), O_WRONLY | O_NOCTTY | O_NONBLOCK);
  EXPECT_EQ(run(words, {.err = line}).status, 0);
  std::string shown(4096, '\0');
  EXPECT_GT(read(screen, shown.data(), shown.size()), 0);
  EXPECT_THAT(shown, HasSubstr("%\x1b[K"));
  close(line);
  close(screen);
}

TEST_F(Usage, ConfigurationFilesAreReadHoweverTheyWereSaved) {
  const std::string text =
      "field = 'flux:2x2x2x4:1,0'\r\ns = -0.25\r\ntime_boundary = \"antiperiodic\"\r\n"
      "smearing = 'hyp'\r\nhyp-alpha = [0.5, 0.25, 0]\r\ndims = [2, 2, 2, 4]\r\nreunitarise = true\r\n";
  const Document wanted =
      run_json({"info", "flux:2x2x2x4:1,0", "--s", "-0.25", "--time-boundary", "antiperiodic", "--smearing",
                "hyp", "--hyp-alpha", "0.5,0.25,0", "--reunitarise"});
  std::string little = "\xff\xfe";
  std::string big = "\xfe\xff";
  for (const char c : text) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& bytes : {text, "\xef\xbb\xbf" + text, little, big}) {
    EXPECT_EQ(run_json({"info", "--config", put("c.toml", bytes)}), wanted);
  }
  EXPECT_EQ(run_json({"info", "--config", at("c.toml"), "--s", "0.5"})["parameters"]["s"], 0.5);
  const auto refuses = [&](const std::string& bytes, const std::string& cause) {
    expect_refusal({"info", "unit:2x2x2x2", "--config", put("c.toml", bytes)}, cause);
  };
  refuses("s = 0.1\nsmeering = 'hyp'", "line 2: unknown key 'smeering'");
  refuses("s = 'large'", "line 1: --s");
  refuses("s = ", "line 1");
  refuses("reunitarise = 'perhaps'", "neither true nor false");
  refuses("stout-rho = 0\nstout_rho = 0", "twice");
  refuses(little.substr(2), "byte-order mark");
}

TEST_F(Usage, ConversionKeepsTheLinksAndSparesFiles) {
  const std::string field = stored("tiny.nersc");
  const Document original = run_json({"info", field});
  EXPECT_NEAR(original["plaquette"], Document::parse(bytes_of(stored("tiny.json")))["plaquette"], 1e-14);
  for (const std::string format : {"nersc", "ildg", "openqcd"}) {
    run_json({"convert", field, at("f." + format)});
    const Document copy = run_json({"info", at("f." + format)});
    EXPECT_EQ(copy["format"], format);
    EXPECT_EQ(copy["field"]["hash"], original["field"]["hash"]);
  }
  expect_refusal({"convert", field, at("f.nersc")}, "--force");
  expect_refusal({"convert", at("f.nersc"), at("f.nersc"), "--force"}, "replace the input");
  expect_refusal({"convert", field, at("f")}, "--format");
  run_json({"convert", field, at("f.nersc"), "--force", "--smearing", "stout", "--precision", "32"});
  const Document smeared = run_json({"info", at("f.nersc")});
  EXPECT_EQ(smeared["precision"], 32);
  EXPECT_GT(smeared["plaquette"], original["plaquette"]);

  std::string bytes = bytes_of(field);
  bytes.back() ^= 1;
  expect_refusal({"info", put("flipped", bytes)}, "checksum");
  EXPECT_EQ(run_json({"info", at("flipped"), "--ignore-checksum"})["checksum"], "ignored");
}

TEST_F(Usage, AStoredSignIsNeverAppliedTwiceInSilence) {
  GaugeField field = read_gauge_file(stored("tiny.nersc")).field;
  for (std::int64_t site = field.sites() - 8; site < field.sites(); ++site) {
    for (auto& entry : field.link(site, 3)) entry = -entry;
  }
  write_gauge_file(at("signed"), field);
  const auto lowest = [](const Words& words) -> double {
    return run_json(Words{"modes", "--count", "1"} + words)["eigenvalues"][0]["value"];
  };
  const Words anti{"--time-boundary", "antiperiodic"};
  const double periodic = lowest({stored("tiny.nersc")});
  const double antiperiodic = lowest(Words{stored("tiny.nersc")} + anti);
  constexpr double two_bounds = 2e-8;
  ASSERT_GT(std::abs(periodic - antiperiodic), two_bounds);
  expect_refusal(Words{"modes", at("signed")} + anti, "twice");
  EXPECT_THAT(run({"index", at("signed")}).err, HasSubstr("antiperiodic"));
  EXPECT_NEAR(lowest({at("signed")}), antiperiodic, two_bounds);
  EXPECT_NEAR(lowest({at("signed"), "--stored-sign", "remove"}), periodic, two_bounds);
  EXPECT_NEAR(lowest(Words{at("signed"), "--stored-sign", "remove"} + anti), antiperiodic, two_bounds);
  EXPECT_NEAR(lowest(Words{at("signed"), "--stored-sign", "keep"} + anti), periodic, two_bounds);
}

}  // namespace
}  // namespace epsqcd::test
