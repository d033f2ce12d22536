// A host that has started MPI without support for threads. That takes a process of its own.
#include <gmock/gmock.h>

#include <thread>

#include <epsqcd/mpi.hpp>

#include "core/lattice/backend_checks.hpp"

namespace epsqcd {
namespace {

TEST(ThreadLevel, WithoutSupportEachRankHasOneThreadAndSaysSo) {
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SINGLE, &level);
  const auto load = [] { return SplitField(MPI_COMM_WORLD, EPSQCD_TEST_DATA "/tiny.nersc"); };
  if (level == MPI_THREAD_SINGLE) {
    EXPECT_THAT(load().warnings(), testing::ElementsAre(testing::HasSubstr("MPI_THREAD_FUNNELED")));
    EXPECT_EQ(thread_count(4), 1);
    std::thread([&] { EXPECT_THROW(load(), InputError); }).join();
  } else {
    EXPECT_EQ(thread_count(4), 4);
  }
  MPI_Finalize();
}

}  // namespace
}  // namespace epsqcd
