// The public functions, as a program calls them.
#include <gmock/gmock.h>

#include <cmath>

#include <epsqcd/analysis.hpp>
#include <epsqcd/fast.hpp>
#include <epsqcd/generate.hpp>
#include <epsqcd/measure.hpp>

#include "ensemble/field/doubles.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/store/result_file.hpp"
#include "tests/ensemble/scratch.hpp"

namespace epsqcd::ensemble {
namespace {

auto refused(const std::string& cause) {
  return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause));
}

class Library : public test::WithFolder {
 protected:
  /// One iteration leaves the propagator undecided.
  [[nodiscard]] MeasureOptions starved(std::vector<std::string> files) const {
    MeasureOptions options{std::move(files), at("results"), {.count = 0, .masses = {0.5}}};
    options.measurement.propagator.max_iterations = 1;
    return options;
  }
  [[nodiscard]] static MeasureOptions retried(MeasureOptions options, int max_iterations) {
    options.retry_undecided = true;
    options.measurement.propagator.max_iterations = max_iterations;
    return options;
  }

  const std::string tiny_ = test::stored("tiny.nersc");
};

TEST(Options, OneDeclarationParsesChecksAndRecords) {
  int steps = 3;
  bool quick = true;
  std::vector<double> weights{0.5, 1e-6};
  Options options;
  options.flag("--no-quick", quick, "", false).method();
  options.value("--slow-steps", "N", steps, "Steps [{}]")
      .needs("--no-quick", [&] { return !quick; })
      .within(1, 5)
      .parameter();
  options.value("--weights", "W", weights, "").between(0, 1).parameter();
  EXPECT_EQ(options["--slow-steps"].help, "Steps [3]");
  EXPECT_EQ(options.parameters(), (Attributes{{"weights", weights}}));

  options["--slow-steps"].assign("6");
  EXPECT_THAT([&] { options.check(); }, refused("--slow-steps needs --no-quick"));
  options["--no-quick"].assign("true");
  EXPECT_THAT([&] { options.check(); }, refused("--slow-steps must be from 1 to 5, not 6"));
  options["--slow-steps"].assign("5");
  options["--weights"].assign_list({"0.25", "0.125,0.75"});
  options.check();
  EXPECT_EQ(options.parameters(),
            (Attributes{{"slow_steps", std::int64_t{5}}, {"weights", std::vector{0.25, 0.125, 0.75}}}));
  EXPECT_EQ(options.method(), (Attributes{{"no_quick", true}}));
}

TEST_F(Library, ValuesThatAProgramSetsAreCheckedBeforeAnythingIsWritten) {
  const auto measuring = [&](const auto& change) {
    return [=, this] {
      MeasureOptions options{{tiny_}, at("out")};
      change(options.measurement);
      return measure(options);
    };
  };
  EXPECT_THAT(measuring([](Measurement& m) { m.masses = {NAN}; }), refused("--mass"));
  EXPECT_THAT(measuring([](Measurement& m) { m.overlap.kernel.s = 1; }), refused("--s"));
  EXPECT_THAT(measuring([](Measurement& m) { m.overlap.settings.seed = -1; }), refused("--seed"));
  EXPECT_THAT(
      measuring([](Measurement& m) { m.overlap.field = {.smearing = Smearing::hyp, .hyp_alpha = {}}; }),
      refused("--hyp-alpha"));
  EXPECT_THAT([&] { return measure({.files = {tiny_}}); }, refused("--out"));
  EXPECT_THAT([&] { return generate({.dims = {2, 2, 2, 2}, .out = at("out")}); }, refused("--beta"));
  EXPECT_THAT([&] { return analyse({.folder = at("out"), .bin_size = 0}); }, refused("--bin-size"));
  EXPECT_TRUE(std::filesystem::is_empty(folder_));
}

TEST_F(Library, AMonitorHearsOfTheWorkAndMayInterruptIt) {
  struct Impatient : Monitor {
    void log(std::string_view line) override {
      if (line.starts_with("[1/2]")) throw std::domain_error("enough");
    }
  };
  const GenerateReport chain = generate({.dims = {2, 2, 2, 2}, .out = at("fields"), .beta = 5.6, .count = 2});
  EXPECT_EQ(chain.written, 2);
  const MeasureOptions options{{at("fields")}, at("results"), {.count = 1}};
  const Host host{std::make_shared<Impatient>()};
  EXPECT_THROW(static_cast<void>(measure(options, host)), std::domain_error);
  EXPECT_THAT(host.monitor->profile.operations(),
              testing::Contains(testing::Field(&Profile::Entry::name, "series, full")));

  const MeasureReport resumed = measure(options);
  EXPECT_TRUE(resumed.passed() && !resumed.fields.at(0).measured && resumed.fields.at(1).measured);
  write_result(at("alone.h5"), measure_field(chain.files[1], options.measurement));
  EXPECT_EQ(test::bytes_of(at("alone.h5")), test::bytes_of(at("results/field.000220.nersc.h5")));
  EXPECT_THAT([&] { write_result(chain.files[0], read_result(at("alone.h5"))); }, refused("another kind"));
}

TEST_F(Library, TheFailureProbabilityOfARetryIncludesEveryEarlierAttempt) {
  const MeasureOptions options = starved({tiny_});
  const double failing = measure_field(tiny_, options.measurement).failure_probability;
  const double passing = measure_field(tiny_, retried(options, 1000).measurement).failure_probability;
  ASSERT_GT(failing, 1e-14);
  EXPECT_EQ(measure(options).fields.at(0).failure_probability, failing);
  EXPECT_FALSE(measure(retried(options, 1)).passed());
  const MeasureReport report = measure(retried(options, 1000));
  const FieldResult result = read_result(at("results/tiny.nersc.h5"));
  EXPECT_EQ(result.status, Status::done);
  EXPECT_EQ(result.attempts, 3);
  EXPECT_GE(result.failure_probability, 2 * failing + passing);
  EXPECT_LE(result.failure_probability, (2 * failing + passing) * (1 + 1e-14));
  EXPECT_EQ(report.fields.at(0).failure_probability, result.failure_probability);
}

TEST_F(Library, AnAnalysisCountsTheAttemptsOnUndecidedFieldsToo) {
  MeasureOptions options = starved({tiny_, "flux:2x2x2x2:0,0"});
  options.measurement.overlap.kernel.time_boundary = TimeBoundary::antiperiodic;
  const double undecided = measure(options).fields.at(1).failure_probability.value_or(0);
  options.files.pop_back();
  const double done = measure(retried(options, 1000)).fields.at(0).failure_probability.value_or(0);
  const Analysis analysis = analyse({.folder = at("results")});
  ASSERT_EQ(analysis.fields, 1);
  ASSERT_GT(undecided, 1e-14);
  EXPECT_GE(analysis.failure_probability, done + undecided);
  EXPECT_LE(analysis.failure_probability, (done + undecided) * (1 + 1e-14));
}

TEST_F(Library, AnUndecidedResultOfTheFirstReleaseHasSpentItsWholeBudget) {
  std::filesystem::copy(EPSQCD_TEST_DATA "/../released/0.1/measured/undecided", at("old"));
  EXPECT_EQ(read_result(at("old/64.nersc.h5")).failure_probability, 1e-12);
  const Propagator<double> old = read_result(test::stored("result_v1.h5")).propagators.at(0);
  EXPECT_TRUE(std::isinf(old.full_residual));
}

TEST_F(Library, AFileOfModesTellsHowManyHaveConverged) {
  const GaugeField field = read_gauge_file(tiny_).field;
  Overlap overlap(fast_backend(field), {.kernel_modes = 2});
  const SavedModes<double> modes = overlap.kernel_modes().value();
  ASSERT_TRUE(2 <= modes.converged && modes.converged < std::ssize(modes.vectors));
  write_modes(at("modes"), field, {}, modes);
  EXPECT_EQ(read_modes(at("modes"), field, {}).converged, modes.converged);
  EXPECT_EQ(read_modes(at("modes"), field, {}).vectors, modes.vectors);
  EXPECT_THAT([&] { return read_modes(at("modes"), field, {.s = 0.3}); }, refused("s is 0.4 there"));
  EXPECT_EQ(read_modes(test::stored("tiny_v1.modes"), field, {}).converged, 0);
}

// At the mass 2 + 2 s, Dm is that mass times 1, so the residual of a rounded column is known.
TEST(Doubles, TheFullResidualHoldsForTheRoundedColumns) {
  const DigitsScope scope(40);
  const QuarkField<double> source{std::ldexp(1.0, -20)};
  Solution<Multiprecision> exact;
  exact.full_residual = 1e-38;
  exact.columns = {{{Multiprecision(source[0].real()) / 3}, 1e-44}};
  const Solution<double> rounded = in_doubles(exact, {source});
  const Multiprecision residual =
      abs(3 * Multiprecision(rounded.columns[0].field[0].real()) / source[0].real() - 1);
  EXPECT_TRUE(1e-17 < residual && residual <= rounded.full_residual);
  EXPECT_LT(rounded.full_residual, 1e-15);
}

}  // namespace
}  // namespace epsqcd::ensemble
