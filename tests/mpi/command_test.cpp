// The command under a launcher, against the command alone.
#include <gmock/gmock.h>

#include <chrono>
#include <csignal>
#include <thread>

#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "tests/cli/process.hpp"

namespace epsqcd::test {
namespace {

/// `script` runs in a shell on each rank before the command, with the rank in $rank.
Surroundings on_ranks(int count, const std::string& script = ":") {
  return {.launcher = {"/usr/bin/env", std::string("MPIEXEC=") + EPSQCD_MPIEXEC, EPSQCD_LAUNCH,
                       std::to_string(count), "/bin/sh", "-c",
                       "rank=${PMIX_RANK:-$PMI_RANK}; " + script + "; exec \"$0\" \"$@\""}};
}

Document json_on(int ranks, const Words& words, int status = 0) {
  return run_json(words, status, on_ranks(ranks));
}

void expect_one_message(const Outcome& outcome, const std::string& cause) {
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  EXPECT_EQ(outcome.err.find("epsqcd: "), outcome.err.rfind("epsqcd: ")) << outcome.err;
}

class Launched : public WithFolder {
 protected:
  void make_fields() const {
    run_json({"generate", "--dims", "2x2x2x3", "--beta", "5.6", "--thermalise", "20", "--count", "4", "--out",
              at("fields")});
  }
  [[nodiscard]] Words measure(const std::string& out) const {
    return {"measure",           at("fields"), "--count", "0",     "--mass", "0.9",
            "--keep-propagator", "--progress", "never",   "--out", at(out)};
  }
  void expect_same_results(const std::string& one, const std::string& other) const {
    const Words names = ensemble::names_in(at(one), ".h5");
    EXPECT_THAT(names, testing::SizeIs(testing::Ge(4)));
    EXPECT_EQ(ensemble::names_in(at(other), ""), ensemble::names_in(at(one), ""));
    for (const std::string& name : names)
      EXPECT_TRUE(bytes_of(folder_ / one / (name + ".h5")) == bytes_of(folder_ / other / (name + ".h5")))
          << name;
  }

  const std::string odd_ = stored("odd.nersc");
  const std::string tiny_ = stored("tiny.nersc");
};

// As under a plain srun, MPI knows nothing of the other processes. Open MPI then needs no helper process.
TEST_F(Launched, ProcessesThatMpiHasNotJoinedAreRefused) {
  Surroundings step{.launcher = {"/usr/bin/env", "OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1",
                                 "OMPI_MCA_btl=self", "SLURM_STEP_NUM_TASKS=4"}};
  expect_refusal({"info", tiny_}, "started 4 processes, but MPI has joined 1", step);
  step.launcher.emplace_back("EPSQCD_ALONE=1");
  EXPECT_EQ(run({"info", tiny_}, step).status, 0);
}

TEST_F(Launched, OneToFourRanksGiveTheSameBitsOnOddExtents) {
  const Words words{"propagator", odd_,      "--mass", "0.7",        "--source",     "noise",
                    "--position", "0,0,0,2", "--out",  at("out.h5"), "--save-modes", at("modes")};
  const auto files = [&] { return bytes_of(at("out.h5")) + bytes_of(at("modes")); };
  const Document wanted = without_cost(run_json(words));
  const std::string wanted_files = files();
  for (const auto& [ranks, grid] : {std::pair{1, "1x1"}, {2, "1x2"}, {3, "3x1"}, {4, "2x2"}}) {
    std::filesystem::remove(at("out.h5"));
    std::filesystem::remove(at("modes"));
    EXPECT_EQ(without_cost(json_on(ranks, words + Words{"--ranks", grid})), wanted) << grid;
    EXPECT_TRUE(files() == wanted_files) << grid;
  }
}

TEST_F(Launched, EigenvectorsAndAveragesHaveTheSameBitsAndSurviveAnExtension) {
  const auto files = [&](int ranks, const std::string& name) {
    const Words ranked = ranks == 1 ? Words{} : Words{"--ranks", "2x2"};
    json_on(ranks, Words{"spectrum", tiny_, "--count", "1", "--vtk", at(name)} + ranked);
    const Words words = Words{"measure",
                              tiny_,
                              "--count",
                              "1",
                              "--densities",
                              "--keep-vectors",
                              "--keep-propagator",
                              "--left-handed",
                              "--average",
                              "mixed",
                              "--low-modes",
                              "1",
                              "--mass",
                              "0.9",
                              "--out",
                              at(name)} +
                        ranked;
    json_on(ranks, words);
    json_on(ranks, words + Words{"--sources", "2"});
    return bytes_of(at(name + "/tiny.nersc.h5")) + bytes_of(at(name + "/densities.3.vtk"));
  };
  EXPECT_TRUE(files(1, "alone") == files(4, "shared"));
}

TEST_F(Launched, TheOtherCommandsGiveTheSameBits) {
  run_json({"propagator", tiny_, "--mass", "1", "--out", at("first.h5"), "--save-modes", at("modes")});
  int ranks = 1;
  for (const Words& words : std::vector<Words>{
           {"modes", tiny_, "--count", "3", "--load-modes", at("modes")},
           {"index", tiny_, "--assurance", "proved"},
           {"spectrum", tiny_, "--count", "1", "--smearing", "stout", "--time-boundary", "antiperiodic"},
           {"solve", tiny_, "--mass", "1", "--sources", at("first.h5"), "--dataset", "propagators/0/columns",
            "--out", at("second.h5")},
           {"info", odd_, "--flow-history", "0.1"},
           {"modes", odd_, "--count", "1", "--smearing", "flow", "--flow-time", "0.1",
            "--twist=0.3,0,-0.4,0.7", "--clover", "1"},
           {"check", tiny_, "--mass", "0.5", "--propagator", at("first.h5"), "--dataset",
            "propagators/0/columns"},
           {"convert", "flux:2x2x4x6:1,1", at("flux.openqcd"), "--force"}}) {
    ranks = ranks == 4 ? 2 : ranks + 1;
    const Document found = json_on(ranks, words + Words{"--profile"});
    EXPECT_EQ(found["cost"]["ranks"], ranks);
    EXPECT_GT(found["cost"]["profile"]["waiting_seconds"], 0);
    EXPECT_EQ(without_cost(found), without_cost(run_json(words))) << words[0];
  }
}

TEST_F(Launched, WorkThatIsNotSharedIsDoneOnce) {
  const Words words{"minmax", "--eps", "0.1", "--degree", "5"};
  const Outcome outcome = run(words, on_ranks(2));
  EXPECT_EQ(outcome.out, run(words).out);
  EXPECT_THAT(outcome.err, testing::HasSubstr("first rank alone"));
}

TEST_F(Launched, AnErrorOnOneRankEndsAllWithOneMessage) {
  expect_one_message(run({"index", tiny_, "--s", "2"}, on_ranks(2)), "--s must lie");
  expect_one_message(run({"index", "unit:2x2x2x2"}, on_ranks(3)), "3 ranks cannot share a 2x2x2x2 lattice");
  std::filesystem::copy(tiny_, at("field"));
  expect_one_message(
      run({"index", "field", "--progress", "never"}, on_ranks(3, "[ $rank = 2 ] || cd " + at(""))),
      "field: on rank 2: cannot open the file");
  expect_one_message(run({"info", "unit:32x32x32x64"}, on_ranks(2, "[ $rank = 0 ] || ulimit -v 600000")),
                     "out of memory");
  expect_one_message(run({"modes", tiny_, "--progress", "never"}, on_ranks(2, "set -- \"$@\" --seed $rank")),
                     "the ranks disagree");
}

TEST_F(Launched, TheMemoryEstimateCountsASlabAndTheRanksOfTheNode) {
  const auto gigabytes = [](const Outcome& outcome) {
    return std::stod(outcome.err.substr(outcome.err.find("estimated ") + 10));
  };
  const Words words{"index", "unit:128x128x128x128"};
  const Outcome shared = run(words, on_ranks(4));
  expect_one_message(shared, "for the 4 ranks of a node");
  const double share = gigabytes(shared) / gigabytes(run(words));
  EXPECT_GT(share, 0.25);
  EXPECT_LT(share, 0.26);
}

TEST_F(Launched, GroupsShareAnEnsembleAndGoOnAfterABadField) {
  make_fields();
  put("fields/damaged", bytes_of(tiny_).substr(0, 5000));
  const Document wanted = run_json(measure("alone"), 1);
  const Document found = json_on(4, measure("groups") + Words{"--groups", "2"}, 1);
  EXPECT_EQ(found["fields"], wanted["fields"]);
  EXPECT_EQ(found["cost"]["fields_measured"], 5);
  expect_same_results("alone", "groups");

  // With new time stamps the fields are read again, in slabs, and recognised by their hashes.
  std::filesystem::remove(at("fields/damaged"));
  for (const auto& entry : std::filesystem::directory_iterator(at("fields")))
    std::filesystem::last_write_time(entry, entry.last_write_time() + std::chrono::seconds(1));
  EXPECT_EQ(json_on(2, measure("groups"))["cost"]["fields_measured"], 0);
  expect_one_message(run(measure("other") + Words{"--groups", "2"}, on_ranks(3)), "--groups must divide");
}

// The second rank of each group has the memory for small fields alone.
TEST_F(Launched, AnErrorInOneGroupEndsAllGroups) {
  const Words words{"measure",
                    "unit:32x32x32x64",
                    "--memory-limit=none",
                    tiny_,
                    "--count",
                    "0",
                    "--groups",
                    "2",
                    "--progress",
                    "never",
                    "--out",
                    at("out")};
  expect_one_message(run(words, on_ranks(4, "[ $((rank % 2)) = 0 ] || ulimit -v 600000")), "out of memory");
  EXPECT_TRUE(std::filesystem::exists(at("out/unit:32x32x32x64.pending")));
}

TEST_F(Launched, ARerunResumesAfterAKilledRank) {
  make_fields();
  run_json(measure("alone"));
  std::filesystem::create_directory(at("killed"));
  Process process(measure("killed"), on_ranks(2, "[ $rank = 0 ] || echo $$ > " + at("pid")));
  while (process.running() && ensemble::names_in(at("killed"), ".h5").empty())
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  ASSERT_TRUE(process.running());
  kill(std::stoi(bytes_of(at("pid"))), SIGKILL);
  const int status = process.wait().status;
  const std::size_t done = ensemble::names_in(at("killed"), ".h5").size();
  EXPECT_TRUE(status != 0 || done == 4);
  EXPECT_EQ(json_on(3, measure("killed"))["cost"]["fields_measured"], 4 - done);
  expect_same_results("alone", "killed");
}

}  // namespace
}  // namespace epsqcd::test
