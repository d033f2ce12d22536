// Communicators on MPI.
#pragma once

#include <mpi.h>

#include <memory>

#include "core/parallel/communicator.hpp"

namespace epsqcd {

/// For users, if mpi_communicator() has found that and called forbid_threads().
inline constexpr const char* no_threads_warning =
    "MPI has not granted MPI_THREAD_FUNNELED, so each rank runs one thread.";

/// Works on a duplicate of `ranks`, so its messages meet no others. All of those ranks must call it.
/// Throws InputError unless MPI is running and `ranks` is an intracommunicator.
[[nodiscard]] std::shared_ptr<Communicator> mpi_communicator(MPI_Comm ranks);

}  // namespace epsqcd
