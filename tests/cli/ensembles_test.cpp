// generate, measure and analyse, and what survives a kill or a full disk.
#include <gmock/gmock.h>
#include <poll.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <chrono>
#include <map>
#include <thread>

#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/store/result_file.hpp"
#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

namespace fs = std::filesystem;
using Contents = std::map<std::string, std::string>;

// The files that a user sees, apart from the markers of unfinished fields.
Contents contents(const fs::path& folder) {
  Contents files;
  for (const auto& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with('.') && !name.ends_with(".pending")) files[name] = bytes_of(entry);
  }
  return files;
}

// Kills the run once it has made so many changes to the folder, and a further pause has passed.
Outcome killed_run(const Words& words, const std::string& folder, int changes,
                   std::chrono::microseconds pause) {
  const int watcher = inotify_init1(IN_CLOEXEC);
  EXPECT_GE(inotify_add_watch(watcher, folder.c_str(), IN_CREATE | IN_MODIFY | IN_MOVED_TO | IN_DELETE), 0);
  Process process(words);
  pollfd waiting{watcher, POLLIN, 0};
  alignas(inotify_event) std::array<char, 4096> events{};
  while (changes > 0 && process.running()) {
    const ssize_t size = poll(&waiting, 1, 10) > 0 ? read(watcher, events.data(), events.size()) : 0;
    for (ssize_t at = 0; at < size; --changes) {
      at += sizeof(inotify_event) + reinterpret_cast<const inotify_event*>(&events[at])->len;
    }
  }
  std::this_thread::sleep_for(pause);
  process.kill();
  close(watcher);
  return process.wait();
}

class Ensembles : public WithFolder {
 protected:
  [[nodiscard]] Words generate(const std::string& out, const std::string& count = "3") const {
    return {"generate",   "--dims", "2x2x2x2", "--beta", "5.6",   "--thermalise", "120",
            "--interval", "60",     "--count", count,    "--out", at(out)};
  }
  [[nodiscard]] Words measure(const std::string& out) const {
    return {"measure", at("fields"),      "--count",      "1",     "--mass",
            "0.5",     "--time-boundary", "antiperiodic", "--out", at(out)};
  }
  void SetUp() override {
    WithFolder::SetUp();
    run_json(generate("fields"));
  }

  // Kills a run at each of its changes to the folder in turn, and then its successor too. Whatever is there
  // after a kill must be final, and must stay.
  void expect_survival_of_kills(const Words& words, const std::string& folder, const Contents& wanted) const {
    constexpr std::array pauses{0, 0, 300, 10000};  // in microseconds: within a write, and within the work
    for (int changes = 1;; ++changes) {
      fs::remove_all(folder);
      fs::create_directory(folder);
      const Outcome first =
          killed_run(words, folder, changes, std::chrono::microseconds(pauses[changes % 4]));
      const Contents early = contents(folder);
      killed_run(words, folder, 1 + changes % 3, std::chrono::microseconds(0));
      const Contents late = contents(folder);
      ASSERT_TRUE(std::ranges::includes(wanted, late) && std::ranges::includes(late, early)) << changes;
      run_json(words);
      ASSERT_TRUE(contents(folder) == wanted) << changes;
      EXPECT_TRUE(ensemble::names_in(folder, ".pending").empty());
      if (first.status == 0 && changes > 12) return;
      ASSERT_THAT(first.status, testing::AnyOf(0, -SIGKILL)) << first.err;
    }
  }

  // Takes away one of the files, and lets its write fail at several lengths.
  void expect_survival_of_failed_writes(const Words& words, const std::string& folder,
                                        const std::string& name) const {
    const Contents wanted = contents(folder);
    ASSERT_TRUE(fs::remove(fs::path(folder) / name));
    const Contents rest = contents(folder);
    for (const rlim_t limit : {std::size_t{1000}, wanted.at(name).size() / 2, wanted.at(name).size() - 1}) {
      expect_refusal(words, "File too large", {.file_size = limit});
      EXPECT_TRUE(contents(folder) == rest);
    }
    run_json(words);
    EXPECT_TRUE(contents(folder) == wanted);
  }

  static std::vector<std::string> statuses(const Document& report) {
    std::vector<std::string> result;
    for (const Document& field : report["fields"]) result.push_back(field["status"]);
    return result;
  }
};

TEST_F(Ensembles, GenerateSurvivesKillsAndFailedWrites) {
  expect_survival_of_kills(generate("again"), at("again"), contents(at("fields")));
  expect_survival_of_failed_writes(generate("again"), at("again"), "field.000180.nersc");
}

TEST_F(Ensembles, MeasureSurvivesKillsAndFailedWrites) {
  run_json(measure("results"));
  ASSERT_EQ(contents(at("results")).size(), 4);
  expect_survival_of_kills(measure("again"), at("again"), contents(at("results")));
  expect_survival_of_failed_writes(measure("again"), at("again"), "field.000180.nersc.h5");
}

TEST_F(Ensembles, AChainIsExtendedButNeverMixed) {
  const auto last_hash = [](const Document& report) {
    return run_json({"info", report["files"].back()})["field"]["hash"];
  };
  const Words format{"--format", "openqcd"};
  run_json(generate("other", "1") + format);
  const Document extended = run_json({"generate", "--config", at("other/generate.toml"), "--count", "3",
                                      "--threads", "2", "--out", at("other")});
  EXPECT_EQ(extended["cost"]["fields_written"], 2);
  EXPECT_EQ(last_hash(extended), last_hash(run_json(generate("fields"))));
  expect_refusal(generate("fields") + Words{"--seed", "2"}, "seed is 1 there and 2 here");
  EXPECT_EQ(last_hash(run_json(
                {"generate", "--dims", "2x2x4x4", "--kind", "flux", "--flux", "0,1", "--out", at("flux")})),
            run_json({"info", "flux:2x2x4x4:0,1"})["field"]["hash"]);
}

TEST_F(Ensembles, MeasureResumesAndNeverMixes) {
  run_json(measure("results"));
  const Contents first = contents(at("results"));
  const Words resume{"measure", at("fields"), "--config", at("results/measure.toml"), "--out", at("results")};
  EXPECT_EQ(run_json(resume)["cost"]["fields_measured"], 0);
  expect_refusal(resume + Words{"--s", "0.3"}, "s is 0.4 there and 0.3 here");
  expect_refusal(resume + Words{"--solver", "plain"}, "solver");
  fs::copy_file(at("fields/field.000120.nersc"), at("fields/field.000240.nersc"),
                fs::copy_options::overwrite_existing);
  fs::last_write_time(at("fields/field.000180.nersc"), {});
  EXPECT_THAT(statuses(run_json(resume, 1)), testing::ElementsAre("done", "done", "refused"));
  EXPECT_TRUE(contents(at("results")) == first);
  fs::remove(at("results/measure.toml"));
  expect_refusal(measure("results") + Words{"--s", "0.3"}, "other parameters");

  const ensemble::FieldResult kept = ensemble::read_result(at("results/field.000120.nersc.h5"));
  const Document alone = run_json(
      {"propagator", at("fields/field.000120.nersc"), "--mass", "0.5", "--time-boundary", "antiperiodic"});
  const Document& pion = alone["propagators"][0]["pion"][1];
  const Bounded<double> measured = kept.propagators.at(0).pion.at(1);
  EXPECT_NEAR(measured.value, pion["value"], measured.bound + pion["bound"].get<double>());
}

TEST_F(Ensembles, BadAndUndecidedFieldsAreRecordedAndReported) {
  const std::string whole = bytes_of(at("fields/field.000120.nersc"));
  put("fields/field.000120.nersc", whole.substr(0, 5000));
  const Words words{"measure", "--count", "0", "--mass", "0.5", "--out", at("results"), at("fields")};
  const Words starved{"--max-iterations", "1"};
  EXPECT_THAT(statuses(run_json(words + starved, 1)), testing::ElementsAre("bad", "undecided", "undecided"));
  expect_refusal({"analyse", at("results")}, "none of the 3 fields");
  EXPECT_THAT(statuses(run_json(words + Words{"--retry-undecided"}, 1)),
              testing::ElementsAre("bad", "done", "done"));
  const Document analysis = run_json({"analyse", at("results")});
  EXPECT_EQ(analysis["fields"], 2);
  EXPECT_EQ(analysis["left_out"].at(0)["cause"], "bad");
  put("fields/field.000120.nersc", whole);
  EXPECT_THAT(statuses(run_json(words + starved, 1)), testing::ElementsAre("undecided", "done", "done"));
}

TEST_F(Ensembles, JobsShareAFolder) {
  fs::create_directory(at("results"));
  {
    const ensemble::FileLock other_job(at("results/field.000180.nersc.pending"),
                                       ensemble::FileLock::Wait::no);
    EXPECT_THAT(statuses(run_json(measure("results"))), testing::ElementsAre("done", "busy", "done"));
    EXPECT_EQ(run_json({"analyse", at("results")})["left_out"].at(0)["cause"], "pending");
  }
  EXPECT_EQ(run_json(measure("results"))["cost"]["fields_measured"], 1);
  const Words shared = measure("shared") + Words{"--json"};
  int measured = 0;
  for (Process& job : std::array{Process(shared), Process(shared), Process(shared)}) {
    const Outcome outcome = job.wait();
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    measured += Document::parse(outcome.out)["cost"]["fields_measured"].get<int>();
  }
  EXPECT_EQ(measured, 3);
  EXPECT_TRUE(contents(at("shared")) == contents(at("results")));
}

// Unit links have the eigenvalue (1 + s) sqrt(2 - 2 s / sqrt(1 + s^2)) at the momentum pi / 2.
TEST_F(Ensembles, AFolderOfFormatVersionOneResumesAndIsAnalysed) {
  fs::create_directory(at("old"));
  fs::copy_file(stored("measure_v1.toml"), at("old/measure.toml"));
  fs::copy_file(stored("result_v1.h5"), at("old/unit:2x2x2x2.h5"));
  const Document resumed =
      run_json({"measure", "unit:2x2x2x2", "--config", at("old/measure.toml"), "--out", at("old")});
  EXPECT_EQ(resumed["cost"]["fields_measured"], 0);
  const Document analysis = run_json({"analyse", at("old")});
  const Document& lowest = analysis["eigenvalues"].at(0)["mean"];
  EXPECT_NEAR(lowest["value"], 1.4 * std::sqrt(2 - 0.8 / std::sqrt(1.16)),
              lowest["bound"].get<double>() + 1e-15);
  EXPECT_EQ(analysis["correlators"].size(), 8);
}

TEST_F(Ensembles, AnalyseAveragesAndDraws) {
  run_json(measure("results"));
  const std::string title = "`echo 1` @a \"b\" 'c' \\";
  const Document found = run_json(
      {"analyse", at("results"), "--csv", at("all.csv"), "--plots", at("figures"), "--title", title});
  double sum = 0;
  for (const std::string& name : ensemble::names_in(at("results"), ".h5")) {
    sum += ensemble::read_result(at("results/" + name + ".h5")).propagators.at(0).left_current.at(1).value;
  }
  EXPECT_DOUBLE_EQ(found["correlators"][0]["values"][1]["value"], sum / 3);
  EXPECT_THAT(bytes_of(at("all.csv")), testing::HasSubstr("\nleft_current,0.5,,,1,,3,"));
  ASSERT_EQ(found["plots"].size(), 5);
  for (const std::string image : found["plots"]) EXPECT_TRUE(bytes_of(image).starts_with("\x89PNG"));
  EXPECT_EQ(bytes_of(at("figures/index.gp")).find_first_of("`@"), std::string::npos);
  expect_refusal({"analyse", at("results"), "--bin-size", "4"}, "bin size");
}

}  // namespace
}  // namespace epsqcd::test
