#include "core/gauge/flow.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include <epsqcd/gauge.hpp>

#include "core/gauge/sample_fields.hpp"
#include "tests/core/gauge/link_distance.hpp"

namespace epsqcd {
namespace {

/// The same flow in steps of 0.002.
GaugeField finely_flowed(GaugeField field, double time) {
  for (int step = 0; step < std::lround(time / 0.002); ++step) field = flowed(std::move(field), 0.002, 1);
  return field;
}

TEST(WilsonFlow, ShorterStepsChangeThePlaquetteByLessThanPromised) {
  for (const GaugeField& field :
       {random_field({2, 3, 2, 3}, 1), roughened(GaugeField({2, 2, 3, 2}), 0.3, 2)}) {
    GaugeField fine = field;
    double reached = 0;
    for (const double time : {0.1, 0.33, 1.0, 3.0}) {
      fine = finely_flowed(std::move(fine), time - reached);
      reached = time;
      EXPECT_NEAR(plaquette(flowed(field, time, 1)), plaquette(fine), 1e-5) << time;
    }
  }
}

TEST(WilsonFlow, IsTheLimitOfStoutSmearing) {
  const GaugeField field = roughened(GaugeField({2, 2, 3, 2}), 0.5, 3);
  const GaugeField flow = flowed(field, 0.2, 1);
  const double coarse = link_distance(flow, stout_smeared(field, {0.002, 100}, 1));
  EXPECT_LT(coarse, 0.01);
  EXPECT_NEAR(link_distance(flow, stout_smeared(field, {0.001, 200}, 1)) / coarse, 0.5, 0.02);
}

TEST(WilsonFlow, HistoryIsGaugeInvariantAndIgnoresThreads) {
  const GaugeField field = roughened(GaugeField({3, 2, 4, 3}), 0.5, 1);
  const FlowHistory history = flow_history(field, 0.12, 1);
  EXPECT_THAT(history.time, testing::ElementsAre(0, 0.05, 0.1, 0.12));
  EXPECT_EQ(history.plaquette.front(), plaquette(field));
  EXPECT_EQ(history.plaquette.back(), plaquette(flowed(field, 0.12, 2)));
  EXPECT_EQ(history.charge, flow_history(field, 0.12, 3).charge);
  const FlowHistory moved =
      flow_history(gauge_transformed(field, random_gauge_transformation(field.dims(), 2)), 0.12, 1);
  EXPECT_THAT(moved.charge, testing::Pointwise(testing::DoubleNear(1e-12), history.charge));
  EXPECT_THAT(moved.action_density, testing::Pointwise(testing::DoubleNear(1e-12), history.action_density));
  EXPECT_FALSE(history.t0);
}

// A plaquette of angle a has the clover strength i sin(a) diag(1, -1, 0). The index is 2 m n.
TEST(WilsonFlow, ConstantFluxStaysAndHasItsKnownActionAndCharge) {
  const Dims dims{4, 5, 3, 6};
  const double xy = std::sin(2 * std::numbers::pi / 20);
  const double zt = std::sin(-2 * 2 * std::numbers::pi / 18);
  const FlowHistory history = flow_history(flux_field(dims, 1, -2), 0.05, 1);
  for (const int i : {0, 1}) {
    EXPECT_NEAR(history.action_density[i], 2 * (xy * xy + zt * zt), 1e-12);
    EXPECT_NEAR(history.charge[i], 2 * xy * zt * 360 / (4 * std::numbers::pi * std::numbers::pi), 1e-12);
  }
  EXPECT_NEAR(history.charge[1], -4, 0.4);
}

TEST(WilsonFlow, ScalesOfAKnownDensity) {
  // t^2 E = 0.1 + 0.16 t away from t = 0
  std::vector<double> times{0};
  std::vector<double> density{1};
  for (int i = 1; i <= 40; ++i) {
    times.push_back(0.05 * i);
    density.push_back((0.1 + 0.16 * times[i]) / (times[i] * times[i]));
  }
  EXPECT_NEAR(flow_t0(times, density).value_or(0), 1.25, 1e-12);
  EXPECT_NEAR(flow_w0(times, density).value_or(0), std::sqrt(0.3 / 0.16), 1e-12);
  times.resize(30);
  EXPECT_FALSE(flow_w0(times, density));
}

TEST(WilsonFlow, RefusesBadTimes) {
  for (const double time : {-0.1, 101.0, std::nan("")})
    EXPECT_THROW((void)flowed(GaugeField({2, 2, 2, 2}), time), InputError);
  const GaugeField field = random_field({2, 2, 2, 2}, 1);
  EXPECT_EQ(link_distance(flowed(field, 0), field), 0);
}

}  // namespace
}  // namespace epsqcd
