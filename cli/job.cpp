#include "cli/job.hpp"

#include <algorithm>
#include <cstdlib>

#include "core/parallel/machine.hpp"

#ifdef EPSQCD_WITH_MPI
#include <omp.h>
#include <sched.h>

#include "mpi/transport.hpp"
#endif

namespace epsqcd::cli {
namespace {

const Launch& launch() {
  // MPI_Init changes the environment.
  static const Launch found = Launch::from_environment();
  return found;
}

bool is_launched() { return launch().is_parallel; }

}  // namespace

#ifdef EPSQCD_WITH_MPI

namespace {

/// The ranks that may run on one of this rank's cores, itself included.
int ranks_on_own_cores() {
  MPI_Comm node = MPI_COMM_NULL;
  int size = 1;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &size);
  cpu_set_t own;
  if (sched_getaffinity(0, sizeof own, &own) != 0) CPU_ZERO(&own);
  std::vector<cpu_set_t> all(size);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, node);
  MPI_Comm_free(&node);
  const auto overlaps = [&own](cpu_set_t other) {
    CPU_AND(&other, &other, &own);
    return CPU_COUNT(&other) > 0;
  };
  return std::max(1, static_cast<int>(std::ranges::count_if(all, overlaps)));
}

}  // namespace

Job::Job() {
  if (!is_launched()) return;
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &level);
  const int sharing = ranks_on_own_cores();
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::max(1, usable_threads(0) / sharing));
  ranks_ = mpi_communicator(MPI_COMM_WORLD);
}

Job::~Job() {
  ranks_.reset();
  if (is_launched()) MPI_Finalize();
}

std::string Job::check() const {
  if (is_launched()) launch().require_world(ranks_->size());
  return threads_are_forbidden() ? no_threads_warning : "";
}

bool Job::lacks_mpi() { return false; }

void Job::abort(int status) {
  if (is_launched()) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

#else

Job::Job() = default;
Job::~Job() = default;
std::string Job::check() const { return ""; }
bool Job::lacks_mpi() { return is_launched(); }
void Job::abort(int status) { std::_Exit(status); }

#endif

}  // namespace epsqcd::cli
