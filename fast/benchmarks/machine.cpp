// Highway includes this file again for each instruction set.
#include "fast/benchmarks/machine.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <memory>

#include "fast/memory/pool.hpp"
#include "fast/scheduling/team.hpp"

#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fast/benchmarks/machine.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace epsqcd::benchmarks::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Runs enough independent chains of multiply-adds to fill the pipelines. Returns the number of operations.
double multiply_and_add(float factor, int rounds) {
  const hn::ScalableTag<float> tag;
  constexpr int count = 12;
  const auto step = hn::Set(tag, factor);
  hn::Vec<decltype(tag)> chains[count];
#pragma GCC unroll 12
  for (int i = 0; i < count; ++i) chains[i] = hn::Set(tag, factor + static_cast<float>(i));
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, step, step);
  }
  auto sum = hn::Zero(tag);
#pragma GCC unroll 12
  for (const auto& chain : chains) sum = hn::Add(sum, chain);
  benchmark::DoNotOptimize(hn::GetLane(hn::SumOfLanes(tag, sum)));
  return 2.0 * count * static_cast<double>(hn::Lanes(tag)) * rounds;
}

/// Reads four streams at once.
void read_memory(const float* data, std::int64_t count) {
  const hn::ScalableTag<float> tag;
  const auto lanes = static_cast<std::int64_t>(hn::Lanes(tag));
  const std::int64_t quarter = count / 4 / lanes * lanes;
  auto sum = hn::Zero(tag);
  for (const float* at = data; at < data + quarter; at += lanes) {
    const auto first = hn::Add(hn::LoadU(tag, at), hn::LoadU(tag, at + quarter));
    const auto second = hn::Add(hn::LoadU(tag, at + 2 * quarter), hn::LoadU(tag, at + 3 * quarter));
    sum = hn::Add(sum, hn::Add(first, second));
  }
  benchmark::DoNotOptimize(hn::GetLane(hn::SumOfLanes(tag, sum)));
}

}  // namespace epsqcd::benchmarks::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace epsqcd::benchmarks {

HWY_EXPORT(multiply_and_add);
HWY_EXPORT(read_memory);

Machine measure_machine(int threads) {
  using fast::Member;
  // 512 MB, which is beyond the caches, on pages like those of the fields.
  constexpr std::int64_t count = std::int64_t{1} << 27;
  const auto buffer = std::make_shared<fast::Pool>()->acquire(sizeof(float) * count);
  auto* const data = static_cast<float*>(buffer.get());
  fast::run_team(threads,
                 [&](Member member) { std::fill(data + member.begin(count), data + member.end(count), 1); });
  const auto team_seconds = [threads](const auto& work) {
    return seconds_for([&] { fast::run_team(threads, work); });
  };
  Machine best{};
  for (int trial = 0; trial < 5; ++trial) {
    double flop = 0;
    const double computing = team_seconds([&](Member member) {
      const double own = HWY_DYNAMIC_DISPATCH(multiply_and_add)(data[0] / 2, 4'000'000);
      if (member.rank == 0) flop = own * member.size;
    });
    const double reading = team_seconds([&](Member member) {
      HWY_DYNAMIC_DISPATCH(read_memory)(data + member.begin(count), member.end(count) - member.begin(count));
    });
    best = {std::max(best.single_flop, flop / computing),
            std::max(best.bytes, sizeof(float) * count / reading)};
  }
  return best;
}

}  // namespace epsqcd::benchmarks
#endif
