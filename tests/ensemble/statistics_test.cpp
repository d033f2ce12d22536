// The Gamma-method and the correlated fit, on chains whose autocorrelation is known.
#include <gmock/gmock.h>

#include <cmath>

#include "ensemble/statistics/correlated_fit.hpp"
#include "tests/ensemble/synthetic.hpp"

namespace epsqcd::ensemble {
namespace {

using Items = std::vector<std::optional<double>>;

Streams streams_of(std::initializer_list<int> lengths) {
  std::vector<std::string> names;
  std::string prefix = "a";
  for (const int length : lengths) {
    for (int n = 0; n < length; ++n) names.push_back(prefix + std::to_string(n));
    ++prefix[0];
  }
  return Streams(names);
}

// With the variance 1, and tau_int = (1 + rho) / (2 - 2 rho).
Items autoregressive(int length, double rho, test::Dice& dice) {
  Items items;
  double x = dice.normal();
  for (int n = 0; n < length; ++n) items.emplace_back(x = rho * x + std::sqrt(1 - rho * rho) * dice.normal());
  return items;
}

std::vector<std::string> described_streams(const std::vector<std::string>& names) {
  const Streams streams(names);
  std::vector<std::string> found;
  found.reserve(streams.all().size());
  for (const auto& [name, fields] : streams.all())
    found.push_back(name + " " + testing::PrintToString(fields));
  return found;
}

TEST(Streams, ComeFromTheNames) {
  using testing::ElementsAre;
  EXPECT_THAT(described_streams({"a-f.10", "a-f.20", "b-f.10", "b-f.20"}),
              ElementsAre("a-f.* { 0, 1 }", "b-f.* { 2, 3 }"));
  EXPECT_THAT(described_streams({"r1n1", "r1n2", "r2n1", "r2n2"}),
              ElementsAre("r1n* { 0, 1 }", "r2n* { 2, 3 }"));
  EXPECT_THAT(described_streams({"8.s1", "8.s2", "9.s1", "9.s2", "10.s1"}),
              ElementsAre("*.s1 { 0, 2, 4 }", "*.s2 { 1, 3 }"));
  EXPECT_THAT(described_streams({"b5.7_1.ildg64", "b5.7_2.ildg64"}), ElementsAre("b5.7_*.ildg64 { 0, 1 }"));
  EXPECT_THAT(described_streams({"", "first", "x1y", "z"}), ElementsAre("* { 0, 1, 2, 3 }"));
}

TEST(GammaMethod, FindsTheAutocorrelationTime) {
  test::Dice dice(1);
  for (const double rho : {0.0, 0.5, 0.9}) {
    const double tau = (1 + rho) / (2 - 2 * rho);
    const Estimate found = streams_of({40000}).estimate(chain_mean(autoregressive(40000, rho, dice)));
    EXPECT_NEAR(found.tau_int, tau, 3 * found.tau_int_error);
    EXPECT_LT(found.tau_int_error, 0.1 * tau);
    EXPECT_NEAR(found.error, std::sqrt(2 * tau / 40000), 0.1 * found.error);
  }
}

TEST(GammaMethod, KeepsStreamsApart) {
  test::Dice dice(2);
  const Items a = autoregressive(60, 0.8, dice);
  const Items b = autoregressive(60, 0.8, dice);
  Items joined = a;
  joined.insert(joined.end(), b.begin(), b.end());
  Items turned = a;
  turned.insert(turned.end(), b.rbegin(), b.rend());
  const auto error = [](const Streams& streams, const Items& x) {
    return streams.estimate(chain_mean(x)).error;
  };
  EXPECT_NEAR(error(streams_of({60, 60}), joined), error(streams_of({60, 60}), turned), 1e-14);
  EXPECT_GT(std::abs(error(streams_of({120}), joined) - error(streams_of({120}), turned)), 1e-4);
}

TEST(GammaMethod, ClaimsNoErrorFromOneFieldAndNoTimeFromEqualOnes) {
  EXPECT_TRUE(std::isnan(streams_of({3}).estimate(chain_mean({{}, 1, {}})).error));
  EXPECT_TRUE(std::isnan(streams_of({1}).estimate(chain_mean({1})).error));
  const Estimate equal = streams_of({3}).estimate(chain_mean({2, 2, 2}));
  EXPECT_EQ(equal.error, 0);
  EXPECT_TRUE(std::isnan(equal.tau_int));
}

// The sector is itself slow, and the quantity is a function of two correlated means.
TEST(GammaMethod, ErrorsCoverAFunctionOfMeansInASector) {
  constexpr int trials = 1000;
  const Streams streams = streams_of({400, 200});
  test::Dice dice(3);
  int covered = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Items sector = autoregressive(600, 0.8, dice);
    Items x = autoregressive(600, 0.6, dice);
    Items y = autoregressive(600, 0, dice);
    for (int n = 0; n < 600; ++n) {
      y[n] = 3 + x[n].value_or(0) + 0.3 * y[n].value_or(0);
      x[n] = 4 + x[n].value_or(0);
      if (sector[n] < 0.3) x[n] = y[n] = std::nullopt;
    }
    const Observable a = chain_mean(x);
    const Observable b = chain_mean(y);
    const Estimate found = streams.estimate(power(a * a + b * b, 0.5) / a - 2 * b);
    covered += std::abs(found.value - (1.25 - 6)) < found.error ? 1 : 0;
  }
  EXPECT_NEAR(covered, 0.683 * trials, 45);  // three standard deviations
}

struct FitRates {
  double covered = 0;
  double below_a_tenth = 0;  // the probability of chi^2
  double below_a_half = 0;
};

// A straight line through two blocks of five correlated points, which take turns along the chain.
FitRates rates_of_line(int fields, double rho, int trials) {
  const Streams streams = streams_of({2 * fields});
  const FitModel line = [](const std::vector<double>& p) {
    std::vector<double> values(10);
    for (int n = 0; n < 10; ++n) values[n] = p[0] + p[1] * n;
    return values;
  };
  test::Dice dice(fields);
  FitRates rates;
  for (int trial = 0; trial < trials; ++trial) {
    std::vector<FitBlock> blocks;
    for (int block = 0; block < 2; ++block) {
      const Items common = autoregressive(fields, rho, dice);
      std::vector<Observable> points;
      for (int n = 5 * block; n < 5 * block + 5; ++n) {
        const Items own = autoregressive(fields, rho, dice);
        Items items(2 * fields);
        for (int k = 0; k < fields; ++k)
          items[k + block * fields] = 1 + 2 * n + common[k].value_or(0) + 0.3 * own[k].value_or(0);
        points.push_back(chain_mean(items));
      }
      if (auto made = fit_block(streams, points, fields)) blocks.push_back(std::move(*made));
    }
    const auto solution = blocks.size() == 2 ? correlated_fit(blocks, line, {3, 3}) : std::nullopt;
    if (!solution) continue;
    const Estimate found = streams.estimate(solution->parameters[0]);
    rates.covered += std::abs(found.value - 1) < found.error ? 1.0 / trials : 0;
    rates.below_a_tenth += solution->probability < 0.1 ? 1.0 / trials : 0;
    rates.below_a_half += solution->probability < 0.5 ? 1.0 / trials : 0;
  }
  return rates;
}

TEST(CorrelatedFit, ErrorsAndProbabilitiesHaveTheirStatedRates) {
  for (const auto& [fields, rho] : {std::pair{least_fields_to_fit(5), 0.0}, {200, 0.0}, {300, 0.6}}) {
    const FitRates rates = rates_of_line(fields, rho, 500);
    EXPECT_NEAR(rates.covered, 0.683, 0.065) << fields;  // three standard deviations
    EXPECT_NEAR(rates.below_a_tenth, 0.1, 0.04) << fields;
    EXPECT_NEAR(rates.below_a_half, 0.5, 0.07) << fields;
  }
}

TEST(CorrelatedFit, RefusesWhatTheDataCannotGive) {
  test::Dice dice(4);
  const Streams streams = streams_of({50});
  const Observable a = chain_mean(autoregressive(50, 0, dice));
  const Observable b = chain_mean(autoregressive(50, 0, dice));
  EXPECT_FALSE(fit_block(streams, {a, b}, least_fields_to_fit(2) - 1));
  EXPECT_FALSE(fit_block(streams, {a, b, a - 2 * b}, 50));
  EXPECT_FALSE(fit_block(streams, {a, 0 * b}, 50));
  const std::optional<FitBlock> block = fit_block(streams, {a, b}, 50);
  if (!block) FAIL();
  const FitModel sum = [](const std::vector<double>& p) { return std::vector<double>(2, p[0] + p.back()); };
  EXPECT_TRUE(correlated_fit({*block}, sum, {1}));
  EXPECT_FALSE(correlated_fit({*block}, sum, {1, 1}));
  EXPECT_FALSE(correlated_fit({*block}, sum, {1, 1, 1}));
}

}  // namespace
}  // namespace epsqcd::ensemble
