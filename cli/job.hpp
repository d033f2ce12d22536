// The ranks that a launcher such as mpirun or srun has started. MPI is compiled in one file of the command
// only.
#pragma once

#include <memory>
#include <string>

#include "core/parallel/communicator.hpp"

namespace epsqcd::cli {

/// Starts MPI if the environment shows a launcher, and ends it. Otherwise the job is this one process.
///
/// Unless OMP_NUM_THREADS is set, ranks that may run on the same cores divide these among their threads.
class Job {
 public:
  Job();
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  [[nodiscard]] const std::shared_ptr<Communicator>& ranks() const { return ranks_; }

  /// Throws InputError if MPI has not joined all the ranks that were started. Returns a warning, or nothing.
  [[nodiscard]] std::string check() const;

  /// Whether a launcher has started this process, although it was built without MPI.
  [[nodiscard]] static bool lacks_mpi();

  /// Ends all ranks at once, whatever they are doing.
  [[noreturn]] static void abort(int status);

 private:
  std::shared_ptr<Communicator> ranks_ = std::make_shared<Communicator>();
};

}  // namespace epsqcd::cli
