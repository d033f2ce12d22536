// The clover term, the twist and the flow, on record and in the analysis.
#include <gmock/gmock.h>

#include <epsqcd/analysis.hpp>
#include <epsqcd/measure.hpp>

#include "ensemble/report/sections.hpp"
#include "tests/ensemble/scratch.hpp"
#include "tests/ensemble/synthetic.hpp"

namespace epsqcd::ensemble {
namespace {

auto refused_for(const std::string& cause) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause));
}

class KernelRecords : public test::WithFolder {};

TEST_F(KernelRecords, ModesOfAnotherKernelAreRefused) {
  const GaugeField field = read_gauge_file(test::stored("tiny.nersc")).field;
  const KernelParameters kernel{.clover = 1.5, .twist = {0, 0.25, 0, -1}};
  write_modes(at("modes"), field, kernel, {});
  EXPECT_NO_THROW((void)read_modes(at("modes"), field, kernel));
  EXPECT_THAT([&] { return read_modes(at("modes"), field, {.twist = kernel.twist}); },
              refused_for("clover is 1.5 there"));
  EXPECT_THAT([&] { return read_modes(at("modes"), field, {.clover = 1.5}); },
              refused_for("twist is [0, 0.25, 0, -1] there"));
  const std::string old = test::stored("tiny_v1.modes");
  EXPECT_NO_THROW((void)read_modes(old, field, {.clover = -0.0}));
  EXPECT_THAT([&] { return read_modes(old, field, kernel); }, refused_for("clover is unset there"));
}

TEST_F(KernelRecords, AFolderKeepsItsKernelAndTheHistoryOfTheUnsmearedLinks) {
  MeasureOptions options{{test::stored("tiny.nersc")}, at("results"), {.count = 0, .flow_history = 0.12}};
  options.measurement.overlap = {.field = {.smearing = Smearing::flow, .threads = 1, .flow_time = 0.1},
                                 .kernel = {.twist = {0.5, 0, 0, 0.3}}};
  ASSERT_TRUE(measure(options).passed());
  const FieldResult result = read_result(at("results/tiny.nersc.h5"));
  const FlowHistory history = flow_history(read_gauge_file(options.files[0]).field, 0.12, 1);
  EXPECT_EQ(result.flow.time, history.time);
  EXPECT_EQ(result.flow.action_density, history.action_density);
  EXPECT_EQ(result.flow.charge, history.charge);
  EXPECT_EQ(result.field.at("plaquette"), Attribute(history.plaquette[2]));
  EXPECT_EQ(result.parameters.at("twist"), Attribute(std::vector{0.5, 0.0, 0.0, 0.3}));
  EXPECT_FALSE(result.parameters.contains("clover"));
  EXPECT_FALSE(result.parameters.contains("smearing_steps"));

  const auto expect_refused = [&](const std::string& name, auto change) {
    MeasureOptions other = options;
    change(other.measurement);
    EXPECT_THAT([&] { return measure(other); }, refused_for(name + " is "));
  };
  expect_refused("clover", [](Measurement& m) { m.overlap.kernel.clover = 1; });
  expect_refused("twist", [](Measurement& m) { m.overlap.kernel.twist = {}; });
  expect_refused("flow_time", [](Measurement& m) { m.overlap.field.flow_time = 0.2; });
  expect_refused("flow_history", [](Measurement& m) { m.flow_history = 0; });
  EXPECT_FALSE(measure(options).fields[0].measured);
}

/// t^2 E = 0.15 (1 + x) t with a noise x, so t0 and w0^2 are 2 / (1 + <x>). Every tenth charge is off by 1.
Sample flowed_sample(std::vector<double>& noise) {
  Sample sample = test::synthetic_sample({.masses = {}}, 200, 1);
  test::Dice dice(2);
  for (NamedResult& field : sample.fields) {
    noise.push_back(0.1 * dice.normal());
    for (int i = 0; i <= 50; ++i) {
      field.flow.time.push_back(0.05 * i);
      field.flow.action_density.push_back(i == 0 ? 1 : 0.15 * (1 + noise.back()) / (0.05 * i));
      field.flow.charge.push_back(field.index.value_or(0) + (noise.size() % 10 == 0 ? 1 : 0.25));
    }
  }
  return sample;
}

TEST(FlowAnalysis, FindsTheScalesAndComparesTheCharges) {
  std::vector<double> noise;
  const Sample sample = flowed_sample(noise);
  double mean = 0;
  double variance = 0;
  for (const double x : noise) mean += x / 200;
  for (const double x : noise) variance += (x - mean) * (x - mean) / (200 * 199);
  const double t0 = 2 / (1 + mean);
  const double error = t0 * std::sqrt(variance) / (1 + mean);

  const Analysis analysis = analyse(sample, 1);
  const FlowAnalysis flow = analysis.flow.value_or(FlowAnalysis{});
  const Estimate found = flow.t0.value_or(Estimate{});
  EXPECT_NEAR(found.value, t0, 1e-12);
  EXPECT_NEAR(found.error, error, 0.01 * error);
  // t0 is inversely proportional to each mean, so they have one relative error.
  const Estimate& last = flow.t_squared_e.back();
  EXPECT_NEAR(found.gamma_error / t0, last.gamma_error / last.value, 1e-4 * error);
  EXPECT_NEAR(flow.w0.value_or(Estimate{}).value, std::sqrt(t0), 1e-12);
  EXPECT_EQ(flow.agreeing, 180);
  EXPECT_NEAR(flow.mean_squared_difference.value, 0.1 + 0.9 / 16, 1e-12);
  EXPECT_EQ(flow_sections(analysis).at(1).rows.size(), 21);

  EXPECT_NEAR(analysis.constants.spacing, 0.166 / std::sqrt(t0), 1e-12);
  EXPECT_THAT(analysis.constants.scale, testing::HasSubstr("sqrt(t0) = 0.166 fm"));
  EXPECT_NEAR(analyse(sample, 1, {.w0 = 0.17}).constants.spacing, 0.17 / std::sqrt(t0), 1e-12);
  EXPECT_EQ(analyse(sample, 1, {.spacing = 0.1}).constants.spacing, 0.1);
  EXPECT_TRUE(std::isnan(analyse(sample, 1, {.flavours = 2, .sea_mass = {0.01}}).constants.spacing));
  EXPECT_THAT([&] { return analyse(sample, 1, {.r0 = 5, .w0 = 0.17}); }, refused_for("only one of"));
  const Sample plain = test::synthetic_sample({.masses = {}}, 5, 1);
  EXPECT_FALSE(analyse(plain, 1).flow);
  EXPECT_THAT([&] { return analyse(plain, 1, {.sqrt_t0 = 0.15}); }, refused_for("--flow-history"));
}

}  // namespace
}  // namespace epsqcd::ensemble
