#include "core/numerics/interval.hpp"

#include <gtest/gtest.h>

#include <random>

namespace epsqcd {
namespace {

using Wide = long double;

bool holds(Interval interval, Wide exact) { return interval.lower() <= exact && exact <= interval.upper(); }
bool undefined(Interval x) { return std::isnan(x.lower()) && std::isnan(x.upper()); }

/// The interval holds the range, and exceeds it by a few roundings at most.
void expect_range(Interval interval, Wide lower, Wide upper) {
  EXPECT_TRUE(holds(interval, lower) && holds(interval, upper));
  EXPECT_GE(interval.lower(), lower - 1e-14 * std::abs(lower) - 1e-150);
  EXPECT_LE(interval.upper(), upper + 1e-14 * std::abs(upper) + 1e-150);
}

TEST(IntervalEnds, AreThoseOfTheExactRange) {
  std::mt19937_64 random(1);
  const auto draw = [&] { return std::uniform_real_distribution(-3.0, 3.0)(random); };
  for (int trial = 0; trial < 300 && !HasFailure(); ++trial) {
    const auto [a0, a1] = std::minmax<double>({draw(), draw()});
    const auto [b0, b1] = std::minmax<double>({draw(), draw()});
    const Interval a(a0, a1);
    const Interval b(b0, b1);
    const auto expect_corners = [&, x0 = Wide(a0), x1 = Wide(a1), y0 = Wide(b0), y1 = Wide(b1)](
                                    Interval found, auto op) {
      const auto [lower, upper] = std::minmax<Wide>({op(x0, y0), op(x0, y1), op(x1, y0), op(x1, y1)});
      expect_range(found, lower, upper);
    };
    expect_corners(a + b, std::plus());
    expect_corners(Interval(a) += b, std::plus());
    expect_corners(a - b, std::minus());
    expect_corners(a * b, std::multiplies());
    expect_corners(Interval(a) *= b, std::multiplies());
    expect_corners(max(a, b), [](Wide x, Wide y) { return std::max(x, y); });
    expect_corners(min(a, b), [](Wide x, Wide y) { return std::min(x, y); });
    if (holds(b, 0)) {
      EXPECT_TRUE(undefined(a / b));
    } else {
      expect_corners(a / b, std::divides());
    }
    const Wide least = holds(a, 0) ? 0 : std::min(std::abs(a0), std::abs(a1));
    const Wide most = std::max(std::abs(a0), std::abs(a1));
    expect_range(abs(a), least, most);
    expect_range(square(a), least * least, most * most);
    if (a1 > 0) expect_range(sqrt(a), std::sqrt(Wide(std::max(a0, 0.0))), std::sqrt(Wide(a1)));
  }
}

TEST(IntervalEnds, OfAModulusThatTouchesZero) {
  expect_range(abs(Interval(0, 2)), 0, 2);
  expect_range(abs(Interval(-2, 0)), 0, 2);
}

TEST(IntervalEnds, LeaveRoomForFlushedDenormals) {
  constexpr double least_normal = std::numeric_limits<double>::min();
  // Both operands of a sum may have been taken for zero.
  EXPECT_TRUE(holds(Interval(0) + 0, 2 * least_normal) && holds(Interval(0) + 0, -2 * least_normal));
}

TEST(IntervalEnds, AroundANumberCoverItsConversionAndItsOwnRounding) {
  const Interval around = Interval::around(1.5);
  EXPECT_TRUE(holds(around, 1.5 + 0x1p-51) && holds(around, 1.5 - 0x1p-51));
}

TEST(IntervalEnds, AreUndefinedWheneverOneResultIs) {
  const Interval nan = std::nan("");
  const Interval infinite(1, HUGE_VAL);
  for (const Interval x : {Interval(2, 1), Interval(0, std::nan("")), max(nan, 1), max(1, nan), min(1, nan),
                           Interval(0, 1) * infinite, infinite * Interval(0, 1), Interval(-1, 0) * infinite,
                           Interval(0, 1) * -infinite, 1 / Interval(0, 1), 1 / Interval(-1, 0),
                           sqrt(Interval(-1)), rounding_growth(5, 0.25)}) {
    EXPECT_TRUE(undefined(x));
  }
}

TEST(IntervalEnds, OfSeveralBoundsAndOfRounding) {
  EXPECT_EQ(least_bound({{1, 5}, {2, 4}, std::nan(""), {0, 6}}), 4);
  EXPECT_EQ(least_bound({{1, 3}, {2, 4}}), 3);
  EXPECT_TRUE(std::isnan(least_bound({std::nan(""), 1})));
  expect_range(rounding_growth(3, 0.0625), 3.0L / 13, 3.0L / 13);
  expect_range(rounding_growth(3, 0.25), 3, 3);
}

}  // namespace
}  // namespace epsqcd
