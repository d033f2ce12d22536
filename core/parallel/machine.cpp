#include "core/parallel/machine.hpp"

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <limits>
#include <string>

#include "core/require.hpp"

namespace epsqcd {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

std::atomic<bool> threads_forbidden = false;
thread_local int dense_threads_option = 0;

/// A word of a file of a control group. "max" and -1 both mean that there is no limit.
double limit_in(const std::filesystem::path& path, int word = 0) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  double number = 0;
  for (int i = 0; i <= word; ++i) file >> number;
  return file && number > 0 ? number : unlimited;
}

/// The least limit(folder, is of version 2) over this process's groups with that controller, and those above.
/// A container may see its own group as the root, and not under the name that the kernel lists.
double least_limit(const std::filesystem::path& root, const std::string& controller,
                   const std::function<double(const std::filesystem::path&, bool)>& limit) {
  double least = unlimited;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t end = line.find(":/", first);
    if (end == std::string::npos) continue;
    const std::string controllers = line.substr(first, end - first);
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / (unified ? "" : controller);
    for (std::filesystem::path group = line.substr(end + 2);; group = group.parent_path()) {
      least = std::min(least, limit(mount / group, unified));
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

std::optional<int> positive_variable(const char* name) {
  const char* const text = std::getenv(name);
  const long number = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
  if (number < 1 || number > std::numeric_limits<int>::max()) return std::nullopt;
  return static_cast<int>(number);
}

}  // namespace

double cpu_quota(const std::filesystem::path& root) {
  return least_limit(root, "cpu", [](const std::filesystem::path& group, bool unified) {
    const double time = limit_in(group / (unified ? "cpu.max" : "cpu.cfs_quota_us"));
    const double period = unified ? limit_in(group / "cpu.max", 1) : limit_in(group / "cpu.cfs_period_us");
    return period < unlimited ? time / period : unlimited;
  });
}

double control_group_memory(const std::filesystem::path& root) {
  return least_limit(root, "memory", [](const std::filesystem::path& group, bool unified) {
    return limit_in(group / (unified ? "memory.max" : "memory.limit_in_bytes"));
  });
}

double machine_memory() {
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(bytes > 0 ? bytes : unlimited, control_group_memory());
}

int threads_within(double quota) {
  const int threads = omp_get_max_threads();
  const bool chosen = positive_variable("OMP_NUM_THREADS") || threads != omp_get_num_procs();
  return chosen || threads <= quota ? threads : static_cast<int>(std::ceil(quota));
}

int usable_threads(int option) {
  if (threads_forbidden) return 1;
  if (option > 0) return option;
  static const double quota = cpu_quota();
  return threads_within(quota);
}

void forbid_threads() { threads_forbidden = true; }
bool threads_are_forbidden() { return threads_forbidden; }

DenseThreads::DenseThreads(int threads) : before_(dense_threads_option) { dense_threads_option = threads; }
DenseThreads::~DenseThreads() { dense_threads_option = before_; }

int DenseThreads::count() {
  if (omp_in_parallel() != 0) return 1;
  const int threads = usable_threads(dense_threads_option);
  return std::min(threads, positive_variable("OPENBLAS_NUM_THREADS").value_or(threads));
}

Launch Launch::from_environment() {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (positive_variable("EPSQCD_ALONE")) return {};
  // mpirun starts its helpers with srun, so its own count comes first.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const auto ranks = positive_variable(name)) return {true, ranks};
  }
  if (is_set("PMI_ID")) return {true, std::nullopt};
  // A batch script is no step. The shell of "srun --pty" is one, but runs in its first task alone.
  const auto tasks = is_set("SLURM_PTY_PORT") ? std::nullopt : positive_variable("SLURM_STEP_NUM_TASKS");
  return {is_set("PMIX_RANK") || is_set("PMI_RANK") || tasks > 1, tasks};
}

void Launch::require_world(int size) const {
  require_input(
      ranks.value_or(size) == size,
      "the launcher has started {} processes, but MPI has joined {}, so the job would run several "
      "times over. Use srun --mpi=pmix, or the mpirun of the MPI that epsqcd was built with. If each "
      "process is meant to run by itself, set EPSQCD_ALONE=1",
      ranks.value_or(size), size);
}

}  // namespace epsqcd
