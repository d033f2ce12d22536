#include "fast/memory/pool.hpp"

#include <gtest/gtest.h>

#include <cstring>

namespace epsqcd::fast {
namespace {

/// What the pool holds while this many buffers are in use.
std::size_t held_with(Pool& pool, int count, std::size_t bytes) {
  std::vector<Pool::Buffer> buffers;
  for (int i = 0; i < count; ++i) {
    buffers.push_back(pool.acquire(bytes));
    std::memset(buffers.back().get(), 1, bytes);
  }
  return pool.held_bytes();
}

TEST(Pool, IdleSlabsDoNotRaiseThePeak) {
  constexpr std::size_t large = 3 << 20;
  const auto pool = std::make_shared<Pool>();
  const std::size_t peak = held_with(*pool, 8, large);
  EXPECT_LT(peak, 8 * (large + 4096));
  EXPECT_EQ(pool->held_bytes(), peak);
  EXPECT_EQ(held_with(*pool, 8, large), peak);
  EXPECT_LE(held_with(*pool, 10, large / 2), peak);
  EXPECT_LT(held_with(*pool, 8, large), 8 * (large + 4096));
}

}  // namespace
}  // namespace epsqcd::fast
