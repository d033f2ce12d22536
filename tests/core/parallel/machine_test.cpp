// Quotas, launchers and OpenBLAS, on control groups and environments that the tests make up.
#include "core/parallel/machine.hpp"

#include <gmock/gmock.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <map>

#include <epsqcd/result.hpp>

#include "core/numerics/lapack.hpp"
#include "core/numerics/openblas.hpp"

namespace epsqcd {
namespace {

namespace fs = std::filesystem;
using testing::ExitedWithCode;
using Texts = std::map<std::string, std::string>;

/// limit(root) on a tree with this list of groups, and these files under sys/fs/cgroup.
double limit_of(double (*limit)(const fs::path&), const std::string& groups, Texts files) {
  std::string root = testing::TempDir() + "epsqcd-XXXXXX";
  EXPECT_NE(::mkdtemp(root.data()), nullptr);
  files["../../../proc/self/cgroup"] = groups;
  for (const auto& [name, text] : files) {
    const fs::path path = (fs::path(root) / "sys/fs/cgroup" / name).lexically_normal();
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  const double found = limit(root);
  fs::remove_all(root);
  return found;
}

TEST(ControlGroups, TheLeastQuotaOnTheWayToTheRootCounts) {
  EXPECT_EQ(limit_of(cpu_quota, "0::/", {{"cpu.max", "150000 100000"}}), 1.5);
  EXPECT_EQ(limit_of(cpu_quota, "0::/job/step/task",
                     {{"job/cpu.max", "200000 50000"},
                      {"job/step/cpu.max", "800000 100000"},
                      {"job/step/task/cpu.max", "max 100000"},
                      {"other/cpu.max", "1000 100000"}}),
            4);
  // Version 1, in a container that sees its own group as the root.
  EXPECT_EQ(limit_of(cpu_quota, "5:cpuset:/a\n4:cpu,cpuacct:/docker/1f\n0::/",
                     {{"cpu/cpu.cfs_quota_us", "50000"},
                      {"cpu/cpu.cfs_period_us", "100000"},
                      {"cpu/a/cpu.cfs_quota_us", "1000"},
                      {"cpu/a/cpu.cfs_period_us", "100000"}}),
            0.5);
  EXPECT_EQ(limit_of(control_group_memory, "0::/a/b", {{"a/memory.max", "5000"}, {"a/b/memory.max", "max"}}),
            5000);
  EXPECT_EQ(limit_of(control_group_memory, "3:memory:/a", {{"memory/a/memory.limit_in_bytes", "7000"}}),
            7000);
}

TEST(ControlGroups, WhatIsAbsentOrUnreadableIsNoQuota) {
  for (const char* text : {"max 100000", "", "words", "0 0", "100000"})
    EXPECT_EQ(limit_of(cpu_quota, "0::/", {{"cpu.max", text}}), HUGE_VAL) << text;
  EXPECT_EQ(
      limit_of(cpu_quota, "1:cpu:/", {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "1000"}}),
      HUGE_VAL);
  EXPECT_EQ(limit_of(cpu_quota, "nonsense\n\n:", {}), HUGE_VAL);
}

/// Runs the check in a new process with these variables added, where it may change what it likes.
void expect_in_new_process(const Texts& variables, const std::function<bool()>& check) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  Texts before;
  for (const auto& [name, value] : variables) {
    if (const char* const old = std::getenv(name.c_str())) before[name] = old;
    static_cast<void>(value.empty() ? unsetenv(name.c_str()) : setenv(name.c_str(), value.c_str(), 1));
  }
  const auto run = [&] {
    alarm(120);  // ends a hang
    std::_Exit(check() ? 0 : 1);
  };
  EXPECT_EXIT(run(), ExitedWithCode(0), "");
  for (const auto& [name, value] : variables) unsetenv(name.c_str());
  for (const auto& [name, value] : before) setenv(name.c_str(), value.c_str(), 1);
}

TEST(Threads, AQuotaLowersTheDefaultButNotAChoice) {
  expect_in_new_process({{"OMP_NUM_THREADS", ""}}, [] {
    const int cores = omp_get_num_procs();
    const bool lowered = threads_within(0.3) == 1 && threads_within(1.5) == std::min(cores, 2) &&
                         threads_within(HUGE_VAL) == cores;
    omp_set_num_threads(cores + 1);
    return lowered && threads_within(1) == cores + 1 && usable_threads(5) == 5;
  });
  expect_in_new_process({{"OMP_NUM_THREADS", "2"}}, [] { return threads_within(1) == 2; });
  expect_in_new_process({}, [] {
    forbid_threads();
    return usable_threads(4) == 1 && usable_threads(0) == 1;
  });
}

Launch launch_in(const Texts& variables) {
  for (const auto& [name, value] : variables) setenv(name.c_str(), value.c_str(), 1);
  const Launch launch = Launch::from_environment();
  for (const auto& [name, value] : variables) unsetenv(name.c_str());
  return launch;
}

TEST(Launch, IsRecognisedWithItsSize) {
  using testing::FieldsAre;
  EXPECT_THAT(launch_in({{"SLURM_STEP_NUM_TASKS", "4"}}), FieldsAre(true, 4));
  EXPECT_THAT(launch_in({{"SLURM_STEP_NUM_TASKS", "2"}, {"OMPI_COMM_WORLD_SIZE", "8"}}), FieldsAre(true, 8));
  EXPECT_THAT(launch_in({{"SLURM_STEP_NUM_TASKS", "2"}, {"PMI_ID", "0"}}), FieldsAre(true, std::nullopt));
  EXPECT_THAT(launch_in({{"PMIX_RANK", "0"}}), FieldsAre(true, std::nullopt));
  EXPECT_FALSE(launch_in({{"SLURM_STEP_NUM_TASKS", "1"}}).is_parallel);
  EXPECT_FALSE(launch_in({{"SLURM_NTASKS", "4"}, {"SLURM_PROCID", "0"}}).is_parallel);
  EXPECT_FALSE(launch_in({{"SLURM_STEP_NUM_TASKS", "4"}, {"SLURM_PTY_PORT", "1"}}).is_parallel);
  EXPECT_FALSE(launch_in({{"PMI_SIZE", "4"}, {"EPSQCD_ALONE", "1"}}).is_parallel);
  EXPECT_NO_THROW((Launch{true, 4}.require_world(4)));
  EXPECT_THAT([] { (Launch{true, 4}.require_world(1)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("started 4 processes")));
}

/// Large enough for OpenBLAS to use its threads and buffers.
bool multiplies_rightly() {
  constexpr int size = 200;
  Matrix<double> a(size, size);
  std::fill_n(a.data(), size * size, 1.0);
  return lapack::product(a, a)(size - 1, 0) == std::complex<double>(size);
}

struct Census {
  int threads = 0;
  int cores = 0;  ///< on which any of them may run
};

Census threads_of_process() {
  Census census;
  cpu_set_t all{};
  for (const auto& task : fs::directory_iterator("/proc/self/task")) {
    cpu_set_t cores{};
    sched_getaffinity(std::stoi(task.path().filename()), sizeof cores, &cores);
    CPU_OR(&all, &all, &cores);
    census = {census.threads + 1, CPU_COUNT(&all)};
  }
  return census;
}

TEST(OpenBlas, HasTheThreadsThatWereAskedFor) {
  expect_in_new_process({{"OMP_NUM_THREADS", ""}, {"OPENBLAS_NUM_THREADS", ""}}, [] {
    const int before = threads_of_process().threads;
    const int openmp = omp_get_max_threads();
    const DenseThreads one(1);
    if (!multiplies_rightly() || threads_of_process().threads != before) return false;
    const DenseThreads three(3);
    const int granted = lapack::OpenBlas().threads();
    return granted == 3 && multiplies_rightly() && omp_get_max_threads() == openmp;
  });
}

TEST(OpenBlas, ItsThreadsDoNotCrowdOnTheCoreOfABoundCaller) {
  expect_in_new_process({{"OMP_PROC_BIND", "close"}, {"OMP_PLACES", "threads"}, {"OPENBLAS_NUM_THREADS", ""}},
                        [] {
                          const int places = omp_get_num_places();
                          const DenseThreads two(2);
                          return multiplies_rightly() && threads_of_process().cores >= std::min(places, 2);
                        });
}

TEST(OpenBlas, WorksOrRefusesUnderAnyLimitOfTheAddressSpace) {
  for (const rlim_t megabytes : {20, 100, 170, 200, 330, 500, 900}) {
    expect_in_new_process({}, [megabytes] {
      rlim_t pages = 0;
      std::ifstream("/proc/self/statm") >> pages;
      const rlimit limit{pages * getpagesize() + (megabytes << 20), RLIM_INFINITY};
      setrlimit(RLIMIT_AS, &limit);
      const DenseThreads threads(4);
      try {
        return multiplies_rightly() && megabytes > 100;
      } catch (const Undecided& why) {
        return megabytes < 500 && std::string_view(why.what()).starts_with("not enough memory");
      }
    });
  }
}

TEST(OpenBlas, AMissingLibraryIsNamed) {
  expect_in_new_process({{"EPSQCD_OPENBLAS", "/absent/libopenblas.so"}}, [] {
    try {
      multiplies_rightly();
      return false;
    } catch (const Undecided& why) {
      return std::string_view(why.what()).find("/absent/libopenblas.so") != std::string_view::npos;
    }
  });
}

}  // namespace
}  // namespace epsqcd
