// No output of any command replaces an input, or a file of another kind.
#include <gmock/gmock.h>

#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

namespace fs = std::filesystem;

/// A command, in which "@" stands for the test's folder, and one of the files that it writes there.
struct Output {
  const char* label;
  Words words;
  const char* file;
  bool rewritten = true;  ///< by a second run
};

const Words small_propagator{"propagator", "@/field", "--mass", "1", "--tolerance", "1e-3"};
const Words small_measurement{"measure", "@/field", "--count", "0", "--out", "@/out"};
const Words with_figures{"analyse", "@/results", "--plots", "@/out"};
const Words small_reproduction{"reproduce", "figure-2", "--out", "@/out"};

const std::vector<Output> every_output{
    {"convert", {"convert", "@/field", "@/out/a.ildg", "--force"}, "a.ildg"},
    {"modes", {"modes", "@/field", "--count", "1", "--save-modes", "@/out/a"}, "a"},
    {"index", {"index", "@/field", "--save-modes", "@/out/a"}, "a"},
    {"spectrum", {"spectrum", "@/field", "--count", "1", "--save-modes", "@/out/a"}, "a"},
    {"vectors", {"spectrum", "@/field", "--count", "1", "--out", "@/out/a"}, "a"},
    {"picture", {"spectrum", "@/field", "--count", "1", "--picture", "@/out/a"}, "a"},
    {"vtk", {"spectrum", "@/field", "--count", "1", "--vtk", "@/out"}, "densities.1.vtk"},
    {"propagator", small_propagator + Words{"--out", "@/out/a"}, "a"},
    {"propagator_modes", small_propagator + Words{"--save-modes", "@/out/a"}, "a"},
    {"solve",
     {"solve", "@/field", "--mass", "1", "--tolerance", "1e-3", "--sources", "@/modes", "--dataset", "modes",
      "--out", "@/out/a"},
     "a"},
    {"certify", {"certify", "@/field", "--html", "@/out/a"}, "a"},
    {"measure_modes", small_measurement + Words{"--save-modes", "@/out"}, "field.modes", false},
    {"csv", {"analyse", "@/results", "--csv", "@/out/a"}, "a"},
    {"analysis_page", {"analyse", "@/results", "--report", "@/out/a"}, "a"},
    {"script", with_figures, "index.gp"},
    {"png", with_figures, "history.png"},
    {"pdf", with_figures + Words{"--plot-format", "pdf"}, "history.pdf"},
    {"report", small_reproduction, "report.html"},
    {"verdicts", small_reproduction, "verdicts.md"},
    {"figure_data", small_reproduction, "figures/figure-2.csv"},
    {"figure_script", small_reproduction, "figures/figure-2.gp"},
    {"figure", small_reproduction, "figures/figure-2.png"},
};

class WithFiles : public WithFolder {
 protected:
  void SetUp() override {
    WithFolder::SetUp();
    put("field", bytes_of(stored("tiny.nersc")));
    put("modes", bytes_of(stored("tiny_v1.modes")));
    fs::create_directories(at("out/figures"));
    fs::create_directory(at("results"));
    put("results/a.h5", bytes_of(stored("result_v1.h5")));
  }

  [[nodiscard]] Words placed(Words words) const {
    for (std::string& word : words) {
      if (word.starts_with('@')) word = folder_.string() + word.substr(1);
    }
    return words;
  }

  /// The refusal comes before any stage of the work shows its progress.
  void expect_kept(const Words& words, const std::string& path, const std::string& cause) const {
    const std::string before = bytes_of(path);
    const Outcome outcome = run(placed(words) + Words{"--progress", "always"});
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
    EXPECT_THAT(outcome.err, testing::Not(testing::ContainsRegex("(of Q|claim .*|heat bath) [0-9]+%")));
    EXPECT_TRUE(fs::exists(path) && bytes_of(path) == before);
  }
};

class EveryOutput : public WithFiles, public testing::WithParamInterface<Output> {
 protected:
  [[nodiscard]] std::string target() const { return at(std::string("out/") + GetParam().file); }
};

TEST_P(EveryOutput, SparesFilesOfOtherKinds) {
  const std::string label = GetParam().label;
  const bool writes_result = label == "propagator" || label == "solve" || label == "vectors";
  std::vector<std::string> others{"notes\n", "<!DOCTYPE html>\n<title>Notes</title>\n", "x,y\n1,2\n",
                                  bytes_of(at(writes_result ? "modes" : "results/a.h5"))};
  if (label != "convert") others.push_back(bytes_of(at("field")));
  for (const std::string& bytes : others) {
    put(std::string("out/") + GetParam().file, bytes);
    expect_kept(GetParam().words, target(), "a file of another kind");
  }
  fs::rename(target(), at("elsewhere"));
  fs::create_symlink(at("elsewhere"), target());
  expect_kept(GetParam().words, at("elsewhere"), "a file of another kind");
}

// An empty configuration is the one input of every command that no other rule would protect.
TEST_P(EveryOutput, SparesAnInputUnderAnyName) {
  const Words words = GetParam().words + Words{"--config", put("empty.toml", "")};
  fs::create_symlink(at("empty.toml"), target());
  expect_kept(words, at("empty.toml"), "would replace the input");
  fs::remove(target());
  fs::create_hard_link(at("empty.toml"), target());
  expect_kept(words, target(), "would replace the input");
}

TEST_P(EveryOutput, ReplacesAnEmptyFileAndThenItself) {
  put(std::string("out/") + GetParam().file, "");
  run_json(placed(GetParam().words));
  EXPECT_GT(fs::file_size(target()), 0);
  if (!GetParam().rewritten) fs::remove(at("out/field.h5"));
  fs::last_write_time(target(), {});
  run_json(placed(GetParam().words));
  EXPECT_NE(fs::last_write_time(target()), fs::file_time_type{});
}

INSTANTIATE_TEST_SUITE_P(Outputs, EveryOutput, testing::ValuesIn(every_output),
                         [](const auto& info) { return info.param.label; });

using Inputs = WithFiles;

TEST_F(Inputs, AreSparedByOutputsOfTheirOwnKind) {
  const std::string cause = "would replace the input";
  fs::create_symlink(at("field"), at("link.nersc"));
  fs::create_hard_link(at("field"), at("twin.nersc"));
  expect_kept({"convert", "@/field", "@/link.nersc", "--force"}, at("field"), cause);
  expect_kept({"convert", "@/link.nersc", "@/twin.nersc", "--force"}, at("twin.nersc"), cause);
  expect_kept({"index", "@/field", "--load-modes", "@/modes", "--save-modes", "@/./modes"}, at("modes"),
              cause);
  expect_kept({"solve", "@/field", "--mass", "1", "--sources", "@/results/a.h5", "--out", "@/results/a.h5"},
              at("results/a.h5"), cause);
  fs::create_directory(at("saved"));
  fs::create_symlink(at("modes"), at("saved/field.modes"));
  fs::create_symlink(at("modes"), at("out/field.modes"));
  expect_kept(small_measurement + Words{"--load-modes", "@/saved", "--save-modes", "@/out"}, at("modes"),
              cause);
}

TEST_F(Inputs, TwoOutputsAreNeverOneFile) {
  fs::create_symlink("a", at("out/b"));
  expect_refusal(placed(small_propagator + Words{"--out", "@/out/a", "--save-modes", "@/out/b"}),
                 "the same file");
  expect_refusal(placed(with_figures + Words{"--csv", "@/out/index.gp"}), "the same file");
}

TEST_F(Inputs, TheOwnFilesOfAFolderSpareWhatIsInTheirPlace) {
  const std::string field = bytes_of(at("field"));
  const Words chain{"generate", "--dims", "2x2x2x2", "--beta", "6", "--thermalise", "60", "--out", "@/out"};
  expect_kept(chain, put("out/.checkpoint", field), "a file of another kind");
  fs::rename(at("out/.checkpoint"), at("out/generate.toml"));
  expect_kept(chain, at("out/generate.toml"), "not a record");
  expect_kept(small_measurement, put("out/measure.toml", field), "not a record");
  fs::rename(at("out/measure.toml"), at("out/field.pending"));
  expect_kept(small_measurement, at("out/field.pending"), "a file of another kind");
  fs::rename(at("out/field.pending"), at("out/field.h5"));
  EXPECT_EQ(run_json(placed(small_measurement), 1)["fields"][0]["status"], "refused");
  EXPECT_EQ(bytes_of(at("out/field.h5")), field);
}

TEST_F(Inputs, AFigureMayGoToTheNullDevice) {
  fs::create_symlink("/dev/null", at("out/index.png"));
  fs::create_symlink("/dev/null", at("out/history.png"));
  EXPECT_EQ(run_json(placed(with_figures))["plots"].size(), 5);
}

}  // namespace
}  // namespace epsqcd::test
