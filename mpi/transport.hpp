// Communicators on MPI.
#pragma once

#include <epsqcd/mpi.hpp>

#include "core/parallel/communicator.hpp"

namespace epsqcd {

/// For users, if mpi_communicator() has found that and called forbid_threads().
inline constexpr const char* no_threads_warning =
    "MPI has not granted MPI_THREAD_FUNNELED, so each rank runs one thread.";

}  // namespace epsqcd
