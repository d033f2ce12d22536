// What the machine and its batch system allow this process.
#pragma once

#include <filesystem>
#include <optional>

namespace epsqcd {

/// The cores' worth of time that the process's control group and those above it may use, in version 1 or 2 of
/// Linux's control groups. Infinite without a quota. `root` holds proc/ and sys/.
[[nodiscard]] double cpu_quota(const std::filesystem::path& root = "/");

/// The least limit on the memory of those groups, in bytes. Infinite without one.
[[nodiscard]] double control_group_memory(const std::filesystem::path& root = "/");

/// The physical memory or that limit, whichever is less.
[[nodiscard]] double machine_memory();

/// As many threads as OpenMP would start. Unless the user has chosen that number, no more than fill the
/// quota.
[[nodiscard]] int threads_within(double quota);

/// The threads to start for an option that is a number, or 0 for threads_within(cpu_quota()).
[[nodiscard]] int usable_threads(int option);

/// From now on usable_threads() is 1. For a process whose MPI library tolerates no second thread.
void forbid_threads();
[[nodiscard]] bool threads_are_forbidden();

/// While it lives, the dense algebra that this thread calls has this many threads.
class DenseThreads {
 public:
  /// 0: the default of usable_threads().
  explicit DenseThreads(int threads);
  DenseThreads(const DenseThreads&) = delete;
  DenseThreads& operator=(const DenseThreads&) = delete;
  ~DenseThreads();

  /// 1 within a parallel region. OPENBLAS_NUM_THREADS can lower it.
  [[nodiscard]] static int count();

 private:
  int before_;
};

/// What the environment tells about a launcher, such as mpirun or srun, that has started this process.
struct Launch {
  bool is_parallel = false;
  std::optional<int> ranks;  ///< how many it started, if it says so

  /// EPSQCD_ALONE=1 hides the launcher.
  [[nodiscard]] static Launch from_environment();

  /// Throws InputError unless MPI has joined as many ranks as were started.
  void require_world(int size) const;
};

}  // namespace epsqcd
