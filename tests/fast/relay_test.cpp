#include "fast/scheduling/relay.hpp"

#include <gtest/gtest.h>

#include <random>
#include <utility>

namespace epsqcd::fast {
namespace {

/// Plays a team whose members need these times for a step, and returns the time at which the last one ends.
/// Checks that each step is run once and in order, and that no two jobs have one place at once.
double play(int jobs, int steps, const std::vector<double>& paces) {
  const int threads = static_cast<int>(paces.size());
  Relay relay(jobs, steps, threads);
  std::vector<int> reached(jobs, -1);
  std::vector<int> holder(relay.places(), -1);
  std::vector<std::optional<Relay::Leg>> legs(threads);
  std::vector<double> clocks(threads);
  double end = 0;
  for (int running = threads; running > 0;) {
    const auto t = std::ranges::min_element(clocks) - clocks.begin();
    std::optional<Relay::Leg>& leg = legs[t];
    if (leg) {
      reached[leg->job] = leg->end;
      if (leg->end == steps) holder[leg->place] = -1;
    }
    leg = relay.next(leg);
    if (!leg) {
      end = std::exchange(clocks[t], std::numeric_limits<double>::infinity());
      --running;
      continue;
    }
    EXPECT_EQ(std::exchange(reached[leg->job], -2), leg->begin == 0 ? -1 : leg->begin);
    EXPECT_EQ(std::exchange(holder.at(leg->place), leg->job), leg->begin == 0 ? -1 : leg->job);
    clocks[t] += paces[t] * (leg->end - leg->begin);
  }
  EXPECT_EQ(reached, std::vector(jobs, steps));
  return end;
}

TEST(Relay, RunsEachStepOnceAndInOrderAtAnyPace) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<double> paces(1 + random() % 6);
    for (double& pace : paces) pace = 1 + static_cast<double>(random() % 100) / 10;
    play(1 + trial % 20, static_cast<int>(random() % 30), paces);
  }
}

// Whole jobs would take 200 and 100.
TEST(Relay, KeepsAllThreadsBusyToTheLastStep) {
  EXPECT_LE(play(3, 100, {1, 1}), 150 + 1);
  EXPECT_LE(play(3, 50, {1, 1.5}), 90 + 1.5);
}

}  // namespace
}  // namespace epsqcd::fast
