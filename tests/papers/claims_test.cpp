#include "papers/claims.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numbers>

#include "ensemble/theory/random_matrix.hpp"
#include "papers/constants.hpp"
#include "papers/maehly.hpp"

namespace epsqcd::papers {
namespace {

using ::testing::HasSubstr;

std::map<std::string, Finding> findings_of(const std::vector<std::string>& names, Setup setup = {}) {
  setup.threads = 1;
  Laboratory lab(std::move(setup));
  std::map<std::string, Finding> findings;
  for (const Claim& claim : chosen_claims(names)) {
    const ClaimResult result = examine(claim, lab);
    EXPECT_TRUE(result.passed()) << claim.name;
    for (const Finding& finding : result.findings) findings.emplace(finding.id, finding);
  }
  return findings;
}

TEST(Verdicts, FollowFromTheConditions) {
  Finding finding{"id", "about 2, and at most 1", {about("a", 2.9, 2), at_most("b", 1, 1)}};
  EXPECT_EQ(finding.verdict(), Verdict::confirmed);
  EXPECT_EQ(finding.measured(), "a: 2.9; b: 1");
  EXPECT_EQ(finding.criterion(), "1.33 to 3; ≤ 1");
  finding.conditions[0].value = 3.1;
  EXPECT_EQ(finding.verdict(), Verdict::corrected);
  finding.excuse = "One field.";
  EXPECT_EQ(finding.verdict(), Verdict::not_reached);
  EXPECT_EQ(finding.reason(), "One field.");
  finding.conditions[0].value = 2;
  EXPECT_EQ(finding.verdict(), Verdict::confirmed);
  finding.obstacle = "Too small.";
  EXPECT_EQ(finding.verdict(), Verdict::not_reached);
  EXPECT_FALSE(finding.violates_bound());
}

TEST(Verdicts, NeverRestOnAMissingNumber) {
  for (const std::vector<Condition>& conditions : std::vector<std::vector<Condition>>{
           {}, {at_most("a", NAN, 1)}, {at_least("a", HUGE_VAL, 1)}, {within_bound("a", {}, "5.9")}}) {
    const Finding finding{.id = "id", .paper = "a bound", .conditions = conditions, .rigorous = true};
    EXPECT_EQ(finding.verdict(), Verdict::not_reached);
    EXPECT_TRUE(finding.violates_bound());
  }
}

TEST(Verdicts, AViolatedBoundOrAnUndecidedClaimFailsTheRun) {
  Laboratory lab({});
  const auto violated = [](Laboratory&) {
    return Evidence{
        {{.id = "id", .paper = "a bound", .conditions = {at_most("a", 1.01, 1)}, .rigorous = true}}};
  };
  EXPECT_FALSE(examine({"a", "A", violated}, lab).passed());
  const ClaimResult undecided =
      examine({"b", "B", [](Laboratory&) -> Evidence { throw Undecided("no gap"); }}, lab);
  EXPECT_FALSE(undecided.passed());
  EXPECT_THAT(undecided.findings.at(0).reason(), HasSubstr("no gap"));
}

TEST(Claims, AreChosenByNameInThePapersOrder) {
  const std::vector<Claim> chosen = chosen_claims({"9", "4.4", "4.3"});
  ASSERT_EQ(chosen.size(), 2);
  EXPECT_EQ(chosen[0].name, "4.3");
  EXPECT_EQ(chosen_claims({}).size(), all_claims.size());
  EXPECT_THROW(static_cast<void>(chosen_claims({"11"})), InputError);
  EXPECT_THROW(static_cast<void>(chosen_claims({""})), InputError);
}

TEST(Claims, ThePapersExchangeFindsAKnownPolynomial) {
  // At degree 0 the error is (1 - sqrt(eps)) / (1 + sqrt(eps)).
  EXPECT_NEAR(maehly_exchange(0.25, 0).upper, 1.0 / 3, 1e-15);
  // The matrix has the rows (1/2, 1) and (1, -1), and so the squared singular values 9/4 and 1.
  EXPECT_NEAR(exchange_condition(0.25, {0.25, 1}), 1.5, 1e-14);
}

TEST(Claims, ThoseOnPolynomialsArePinned) {
  auto findings = findings_of({"figure-1", "4.3", "4.5", "figure-2"});
  findings.erase("4.5-time");
  const auto value = [&](const char* id, int k = 0) { return findings.at(id).conditions.at(k).value; };
  EXPECT_NEAR(value("figure-1-22"), 0.0493, 0.0493 * 0.02);  // the width of the proved enclosure
  EXPECT_EQ(value("figure-1-57"), 57);
  EXPECT_THAT(findings.at("4.6-low-degree").remark, HasSubstr("it gives 0.0407"));
  for (auto [id, finding] : findings) {
    EXPECT_EQ(finding.verdict(), id == "4.6-low-degree" ? Verdict::corrected : Verdict::confirmed) << id;
    // A measurement just outside its range changes the verdict.
    Condition& first = finding.conditions.at(0);
    first.value = std::isinf(first.most) ? 0.99 * first.least : 1.01 * first.most;
    EXPECT_EQ(finding.verdict(), Verdict::corrected) << id;
  }
}

TEST(Claims, TheGapIsCorrectedAndSmallVolumesShowNoScaling) {
  const auto findings = findings_of({"2.3"}, {.extents = {3, 4}, .own_volumes = true});
  const double unit = std::pow(197.3269804 / 25, 3) / (1 << 20);
  EXPECT_NEAR(findings.at("2.3-unit").conditions[0].value, unit, 1e-15);
  EXPECT_NEAR(findings.at("2.3-gap").conditions[0].value / unit, std::sqrt(std::numbers::pi), 1e-8);
  EXPECT_EQ(findings.at("2.3-unit").verdict(), Verdict::confirmed);
  EXPECT_EQ(findings.at("2.3-gap").verdict(), Verdict::corrected);
  EXPECT_THAT(findings.at("2.3-gap").remark, HasSubstr("1.772454, 3.107799 and 4.344018"));
  EXPECT_THAT(findings.at("2.3-scaling").reason(), HasSubstr("volume of 0.068 fm⁴"));
}

/// What a made-up ensemble has. As it stands, it has all that the claim expects.
struct MadeUp {
  int fields = 120;
  int extent = 12;  // 7.2 fm^4 at beta = 5.8
  int shift = 0;    // of the index
  int width = 3;    // <nu^2> = 2/3 of its square, and r0^4 chi = 0.0087 <nu^2>
  double second_eigenvalue = 1;
  double slope = 0;    // of the correlator
  double scatter = 0;  // more noise in it, at the central time
  bool scatter_everywhere = false;

  [[nodiscard]] std::map<std::string, Finding> findings() const {
    QuenchedEnsemble made{5.8, {}};
    std::map<int, std::vector<double>> zetas;
    for (int n = 0; n < fields; ++n) {
      ensemble::NamedResult& result = made.sample.fields.emplace_back();
      result.field = {{"dims", std::vector<std::int64_t>(4, extent)}};
      result.parameters = {{"count", std::int64_t{2}}};
      const int index = shift + width * (n / 7 % 3 - 1);
      result.index = index;
      if (!zetas.contains(index)) zetas[index] = ensemble::approx_mean_scaled_eigenvalues(std::abs(index), 2);
      const double noise = 1 + 0.1 * std::sin(n * n);
      result.spectrum.emplace().eigenvalues = {{zetas[index][0] * (1 + 0.1 * std::cos(3 * n * n))},
                                               {zetas[index][1] * second_eigenvalue * noise}};
      auto& current = result.propagators.emplace_back().left_current;
      for (int t = 0; t < extent; ++t) {
        const bool noisy = scatter_everywhere || t == extent / 2;
        current.push_back({noise + slope * t + (noisy ? scatter * std::sin(n * n) : 0)});
      }
    }
    return findings_of({"ensemble"}, {.ensemble = std::move(made)});
  }
};

TEST(Claims, AWrongEnsembleChangesTheVerdicts) {
  // The made-up current lacks the curvature that the fit of F expects.
  for (const auto& [id, finding] : MadeUp().findings()) {
    EXPECT_EQ(finding.verdict(), id == "ensemble-f" ? Verdict::not_reached : Verdict::confirmed)
        << id << ": " << finding.measured();
  }
  const auto verdict = [](const MadeUp& made, const char* id) { return made.findings().at(id).verdict(); };
  EXPECT_EQ(verdict({.shift = 3}, "ensemble-index"), Verdict::not_reached);
  EXPECT_EQ(verdict({.width = 2}, "ensemble-susceptibility"), Verdict::not_reached);
  EXPECT_EQ(verdict({.second_eigenvalue = 1.1}, "ensemble-ratios"), Verdict::corrected);
  EXPECT_EQ(verdict({.second_eigenvalue = 1.1}, "ensemble-sigma"), Verdict::not_reached);
  EXPECT_EQ(verdict({.slope = 1}, "ensemble-current"), Verdict::corrected);
  EXPECT_EQ(verdict({.scatter = 30}, "ensemble-current"), Verdict::confirmed);
  EXPECT_EQ(verdict({.scatter = 30, .scatter_everywhere = true}, "ensemble-current"), Verdict::not_reached);
  EXPECT_EQ(verdict({.extent = 8}, "ensemble-ratios"), Verdict::not_reached);
  EXPECT_EQ(verdict({.fields = 99}, "ensemble-index"), Verdict::not_reached);
}

TEST(Claims, TheGainOfAveragingIsARatioOfVariancesWithinTheSectors) {
  ensemble::Sample sample;
  for (int n = 0; n < 20; ++n) {
    ensemble::NamedResult& result = sample.fields.emplace_back();
    result.index = n % 3 - 1;
    const double mean = 5.0 * std::abs(n % 3 - 1);
    const double noise = std::sin(n * n);
    Propagator<double>& propagator = result.propagators.emplace_back();
    propagator.left_current = {{100.0 * n}, {mean + noise}, {mean + 5 * noise}};
    propagator.averaged.emplace().left_current = {{-1.0 * n}, {mean + noise}, {mean + noise}};
  }
  EXPECT_NEAR(averaging_finding(sample, 1).conditions.at(0).value, 9, 1e-12);
}

}  // namespace
}  // namespace epsqcd::papers
