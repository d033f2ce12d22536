#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include <epsqcd/analysis.hpp>

#include "papers/stored/recompute.hpp"
#include "papers/volumes.hpp"
#include "tests/ensemble/scratch.hpp"

namespace epsqcd::papers {
namespace {

using ::testing::HasSubstr;

TEST(StoredNumbers, ShortenedOnesEncloseTheOriginalsAndReadBack) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Quantities exact{{"count", {{17, HUGE_VAL}, {3, HUGE_VAL}}}, {"index", {{-2, 0}}}};
  for (int n = 0; n < 2000; ++n) {
    exact["x"].push_back(
        {uniform(random) * std::pow(10, 6 * uniform(random)), std::pow(10, 8 * uniform(random) - 8)});
  }
  const NumberTable table{{7, {"abc", "def", shortened(exact)}}};
  const std::string text = table_text(table, "one\ntwo");
  const NumberTable read = parse_table(text, "one\ntwo");
  EXPECT_EQ(table_text(read, "one\ntwo"), text);
  EXPECT_THAT(text, HasSubstr("# two\n7,hashes,abc,def\n7,count,17,,3,\n7,index,-2,0\n"));
  for (int n = 0; n < 2000; ++n) {
    const Bounded<double>& before = exact["x"][n];
    const Bounded<double>& after = read.at(7).quantities.at("x").at(n);
    EXPECT_LE(std::abs(after.value - before.value) + before.bound, after.bound);
  }
  EXPECT_THROW(static_cast<void>(parse_table(text, "one\nthree")), InputError);
  EXPECT_THROW(static_cast<void>(parse_table(text + "8,x,1,wide\n", "one\ntwo")), InputError);
}

TEST(StoredNumbers, ANumberOutsideItsBoundsViolatesTheCheck) {
  const FieldNumbers stored{
      "a",
      "smeared",
      {{"index", {{1, 0}}}, {"iterations", {{90, HUGE_VAL}, {30, HUGE_VAL}}}, {"x", {{1, 0.1}}}}};
  const auto changed = [&stored](const char* name, std::vector<Bounded<double>> numbers) {
    FieldNumbers fresh = stored;
    fresh.quantities[name] = std::move(numbers);
    return compared_numbers("id", stored, fresh);
  };
  EXPECT_EQ(changed("x", {{1.29, 0.2}}).at(0).verdict(), Verdict::confirmed);
  EXPECT_TRUE(changed("x", {{1.31, 0.2}}).at(0).violates_bound());
  EXPECT_TRUE(changed("x", {{NAN, 0.2}}).at(0).violates_bound());
  EXPECT_TRUE(changed("x", {}).at(0).violates_bound());
  EXPECT_TRUE(changed("y", {{1, 1}}).at(0).violates_bound());
  EXPECT_TRUE(changed("index", {{0, 0}}).at(0).violates_bound());
  EXPECT_EQ(changed("iterations", {{92, HUGE_VAL}, {29, HUGE_VAL}}).at(1).verdict(), Verdict::confirmed);
  EXPECT_EQ(changed("iterations", {{92, HUGE_VAL}, {60, HUGE_VAL}}).at(1).verdict(), Verdict::not_reached);
  const Finding other = compared_numbers("id", stored, {"b", "smeared", stored.quantities}).at(0);
  EXPECT_THAT(other.reason(), HasSubstr("another field"));
  EXPECT_FALSE(other.violates_bound());
}

TEST(StoredNumbers, EachSeriesHasItsFirstFieldsWithoutAGap) {
  for (const Series& series : all_series()) {
    const NumberTable table = series.stored();
    ASSERT_FALSE(table.empty()) << series.name;
    EXPECT_EQ(table.begin()->first, 1) << series.name;
    EXPECT_EQ(table.rbegin()->first, table.size()) << series.name;
    for (const ensemble::NamedResult& result : series.sample(table).fields) {
      EXPECT_EQ(result.assurance, Assurance::probable);
      EXPECT_LE(result.failure_probability, 1e-12) << result.name;
    }
  }
}

// The two were measured apart, on the same links.
TEST(StoredNumbers, TheLightAndTheHeavySeriesAgreeOnTheSpectrum) {
  const NumberTable light = series_called("light").stored();
  for (const auto& [place, heavy] : series_called("heavy").stored()) {
    const auto lowest = [](const FieldNumbers& field) {
      return Quantities{{"index", field.quantities.at("index")},
                        {"lowest", {field.quantities.at("eigenvalues").at(0)}}};
    };
    EXPECT_EQ(heavy.stored_hash, light.at(place).stored_hash);
    EXPECT_LE(largest_disagreement(lowest(heavy), lowest(light.at(place))), 1) << place;
  }
}

using Recomputation = test::WithFolder;

TEST_F(Recomputation, KeepsWhatMeasureFindsAndResumes) {
  Series series = series_called("light");
  series.name = "tiny";
  series.chain = {.dims = {2, 2, 2, 4}, .beta = 5.7, .count = 2, .thermalise = 10};
  series.measurement.masses = {0.1};
  series.measurement.propagator.left_handed = false;
  EXPECT_THAT(recompute({&series, 2, 2}, at("out"), 1, {}).findings.at(0).reason(),
              HasSubstr("Nothing is stored"));
  const std::string second = test::bytes_of(at("out/tiny.csv"));
  EXPECT_TRUE(recompute({&series, 1, 2}, at("out"), 1, {}).passed());
  const std::string both = test::bytes_of(at("out/tiny.csv"));
  EXPECT_TRUE(both.ends_with(second.substr(second.find("\n2,hash"))));

  const ensemble::FieldResult direct =
      ensemble::measure_field(at("out/2x2x2x4/field.000030.nersc"), series.measurement);
  const ensemble::NamedResult kept = series.sample(parse_table(both, series.origin())).fields.at(1);
  EXPECT_EQ(kept.parameters, direct.parameters);
  EXPECT_EQ(kept.index, direct.index);
  EXPECT_EQ(kept.propagators.at(0).residual, direct.propagators.at(0).residual);
  EXPECT_NEAR(kept.propagators[0].axial_pion.at(1).value, direct.propagators[0].axial_pion.at(1).value, 1e-8);
  EXPECT_TRUE(numbers_of(kept).quantities.contains("averaged left_current m=0.1"));
  EXPECT_LE(largest_disagreement(numbers_of(kept).quantities, numbers_of(direct).quantities), 1);

  series.measurement.masses = {0.2};
  EXPECT_THROW(static_cast<void>(recompute({&series, 1, 1}, at("out"), 1, {})), InputError);
  EXPECT_EQ(test::bytes_of(at("out/tiny.csv")), both);
}

TEST(Powers, AreCorrectedOnlyBeyondTwoStandardErrors) {
  const auto verdict = [](double power, double scatter, int points = 12) {
    Curve curve;
    for (int n = 0; n < points; ++n) {
      const double x = std::exp(n % 3);
      curve.add(x, std::pow(x, power) * std::exp(n % 2 == 0 ? scatter : -scatter));
    }
    Finding finding;
    judge_power(fitted_power(curve), 1.75, 2.25, finding);
    return finding.verdict();
  };
  // The standard error is sqrt(1.2 / 8) times the scatter.
  EXPECT_EQ(verdict(2, 0.3), Verdict::confirmed);
  EXPECT_EQ(verdict(1.5, 0.32), Verdict::corrected);
  EXPECT_EQ(verdict(1.5, 0.33), Verdict::not_reached);
  EXPECT_EQ(verdict(1.5, 0, 3), Verdict::not_reached);
}

}  // namespace
}  // namespace epsqcd::papers
