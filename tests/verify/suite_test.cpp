#include <cmath>
#include <set>

#include "core/gauge/sample_fields.hpp"
#include "tests/verify/small_trial.hpp"
#include "verify/suite/catalogue.hpp"
#include "verify/suite/families.hpp"

namespace epsqcd::verify {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

Certificate one_trial(std::string_view id, double measured, double error, double bound) {
  Ledger ledger;
  ledger.record(id, {measured, error, "test"}, bound);
  return ledger.certificate();
}

TEST(Ledger, CountsTheErrorOfTheTruthAgainstTheBound) {
  EXPECT_TRUE(one_trial("5.9", 0.7, 0.2, 1).passed());
  EXPECT_NEAR(one_trial("5.9", 0.7, 0.2, 1).checks[0].ratio(), 0.9, 1e-15);
  EXPECT_FALSE(one_trial("5.9", 0.9, 0.2, 1).passed());
  EXPECT_FALSE(Ledger().certificate().passed());
}

TEST(Ledger, IsUndecidedWhereOnlyTheTruthIsTooBlunt) {
  const Certificate blunt = one_trial("weak", 0.01, 2, 1);
  EXPECT_THAT(blunt.checks, IsEmpty());
  EXPECT_EQ(blunt.undecided_fields, 1);
  EXPECT_FALSE(blunt.passed());
  EXPECT_TRUE(one_trial("weak", 0.5, 2, 1).checks.at(0).violated());
}

TEST(Ledger, CountsNoTrialThatTheReferenceWasTooBluntToFail) {
  const auto trials = [](double measured, double error) {
    Ledger ledger;
    ledger.record("pion", {measured, error, reference_truth}, 1);
    return ledger.certificate();
  };
  EXPECT_TRUE(trials(0.5, 0.09).passed());
  EXPECT_THAT(trials(0.5, 0.11).checks, IsEmpty());
  EXPECT_THAT(trials(0.5, 0.11).left_out.at(0).reason, HasSubstr("not sharp enough"));
  EXPECT_TRUE(trials(3, 1.5).checks.at(0).violated());
}

TEST(Ledger, FailsOnNumbersThatAreNotFinite) {
  for (const auto* id : {"5.9", "5.3-single"}) {
    for (const double bad : {std::nan(""), HUGE_VAL}) {
      EXPECT_FALSE(one_trial(id, bad, 0, 1).passed());
      EXPECT_FALSE(one_trial(id, 0, bad, 1).passed());
      EXPECT_FALSE(one_trial(id, 0, 0, bad).passed());
    }
  }
}

TEST(Ledger, ShowsAnExceededEstimateWithoutFailing) {
  const Certificate certificate = one_trial("5.3-single", 2, 0, 1);
  EXPECT_FALSE(certificate.checks[0].holds());
  EXPECT_TRUE(certificate.passed());
}

TEST(Ledger, KeepsTheWorstTrial) {
  Certificate total;
  for (const double measured : {0.5, std::nan(""), 3.0, 0.1}) total.merge(one_trial("5.9", measured, 0, 1));
  ASSERT_EQ(total.checks.size(), 1);
  EXPECT_EQ(total.checks[0].trials, 4);
  EXPECT_EQ(total.checks[0].failures, 2);
  EXPECT_TRUE(std::isnan(total.checks[0].measured));
}

TEST(Ledger, AllowsUnderOnePerCentOfUndecidedFields) {
  Ledger ledger;
  EXPECT_FALSE(ledger.attempt("part", [] { throw Undecided("stalled at 1.0e-03"); }));
  EXPECT_FALSE(ledger.attempt("part", [] { throw Undecided("stalled at 2.5e+01"); }));
  Certificate total = ledger.certificate();
  ASSERT_EQ(total.undecided.size(), 1);
  EXPECT_EQ(total.undecided[0].count, 2);
  while (total.fields <= 100) {
    EXPECT_FALSE(total.passed());
    total.merge(one_trial("5.9", 0, 0, 1));
  }
  EXPECT_TRUE(total.passed());
}

TEST(QuickSuite, PassesAndRunsTheWholeCatalogue) {
  const CertifyOptions options{.fast = {.threads = 1}};
  Certificate total = certify_field(built_in_field(small_dims), small_parameters, options);
  EXPECT_EQ(total.coverage["non-zero index"], 1);
  total.merge(certify_field(GaugeField({2, 2, 2, 3}), {}, options));
  EXPECT_THAT(complaints(total), IsEmpty());
  std::set<std::string> ids;
  for (const Check& check : total.checks) ids.insert(check.id);
  for (const CatalogueEntry& entry : catalogue()) EXPECT_THAT(ids, testing::Contains(std::string(entry.id)));

  // A check that stays far below its bound would miss a bound that is somewhat too small.
  for (const auto* id : {"C.3", "5.1", "sign-enclosure", "6.3", "9.12", "7.8-footnote"})
    EXPECT_GT(std::ranges::find(total.checks, id, &Check::id)->ratio(), 0.3) << id;
}

TEST(FullSuite, PassesOnFieldsThatTryTheFindersAndTheTruth) {
  // Saved modes of D that lack one; paired modes next to a tiny mass; nearly dependent earlier solutions.
  for (const int number : {39, 894, 996})
    EXPECT_THAT(complaints(certify_families(1, {.fast = {.threads = 1}}, number)), IsEmpty()) << number;
}

TEST(FullSuite, HasAFieldWhoseGapIsTooSmallToSeparateItsZeroModes) {
  SweepCase chosen = sweep_case(1, 494);
  chosen.parameters.twist = {};
  Overlap overlap(fast_backend(chosen.field, chosen.parameters, {.threads = 1}), {.seed = chosen.seed});
  EXPECT_EQ(overlap.propagators({chosen.mass}).value()[0].separated_zero_modes, 0);
  EXPECT_NE(overlap.index().value(), 0);
}

TEST(QuickSuite, SaysWhatItLeavesOutWithoutADenseTruth) {
  Trial<double> trial = small_trial(built_in_field(small_dims), {sound_machine()}, {{0.1}});
  trial.oracle.reset();
  run_checks(trial);
  const Certificate& certificate = trial.ledger.certificate();
  EXPECT_TRUE(certificate.passed());
  EXPECT_GE(certificate.checks.size(), 10);
  ASSERT_THAT(certificate.left_out, testing::Not(IsEmpty()));
  EXPECT_THAT(certificate.left_out[0].reason, HasSubstr("512 sites"));
}

TEST(QuickSuite, TakesTheReferenceAsItsTruthWithoutADenseOne) {
  Trial<double> trial = small_trial(built_in_field(small_dims), {sound_machine()}, {{1e-6, 0.1}});
  trial.oracle.reset();
  trial.reference_threads = 1;
  run_checks(trial);
  const Certificate& certificate = trial.ledger.certificate();
  EXPECT_THAT(complaints(certificate), IsEmpty());
  for (const auto* id :
       {"kernel-gap", "kernel-eigenvalues", "index", "spectrum", "zero-modes", "apply-sign", "apply-dirac",
        "full-residual", "solution", "solution-separated", "pion", "mesons", "left-current", "weak"}) {
    const auto check = std::ranges::find(certificate.checks, id, &Check::id);
    ASSERT_NE(check, certificate.checks.end()) << id;
    EXPECT_EQ(check->truth, reference_truth) << id;
  }
}

TEST(QuickSuite, TheReferenceShowsABackendThatAppliesAnotherKernel) {
  const Machine<double> shifted{"shifted", [](const GaugeField& links, KernelParameters kernel) {
                                  kernel.clover += 1e-6;
                                  return fast_backend(links, kernel, {.threads = 1});
                                }};
  Trial<double> trial = small_trial(built_in_field(small_dims), {shifted}, {{0.1}});
  Overlap overlap(trial.backend);
  check_against_reference(trial, overlap, 1);
  for (const auto* id : {"kernel-eigenvalues", "spectrum", "zero-modes", "apply-sign", "apply-dirac",
                         "full-residual", "solution", "pion"})
    EXPECT_THAT(complaints(trial.ledger.certificate()), testing::Contains(id));
}

TEST(QuickSuite, IsUndecidedWhereTheSignIsUndefined) {
  const GaugeField field = built_in_field(small_dims);
  const Certificate certificate =
      certify_field(field, tuned_parameters(field, {}, 0), {.fast = {.threads = 1}});
  EXPECT_FALSE(certificate.passed());
  EXPECT_THAT(complaints(certificate), testing::ElementsAre("undecided"));
}

TEST(FullSuite, PassesOnEachFamilyWhateverTheThreads) {
  const Certificate together = certify_families(10, {.fast = {.threads = 2}}, 10);
  EXPECT_THAT(complaints(together), IsEmpty());
  EXPECT_EQ(together.fields, 10);
  EXPECT_GE(together.coverage.at("non-zero index"), 2);
  EXPECT_GE(together.coverage.at("eigenvalue of Q below 1.1e-3"), 1);
  EXPECT_GE(together.coverage.at("degenerate lowest level of Q"), 1);

  const Check& worst = *std::ranges::find(together.checks, "sign-enclosure", &Check::id);
  const Certificate alone = certify_families(1, {.fast = {.threads = 1}}, std::stoi(worst.where.substr(6)));
  EXPECT_EQ(std::ranges::find(alone.checks, worst.id, &Check::id)->where, worst.where);
}

TEST(Suites, RefuseBadArguments) {
  EXPECT_THROW((void)certify_families(0), InputError);
  EXPECT_THROW((void)certify_families(1, {}, -1), InputError);
  EXPECT_THROW((void)certify_families(2, {}, max_sweep_fields - 1), InputError);
  EXPECT_THROW((void)certify_families(2, {.fast = {.instruction_set = "abacus"}}), InputError);
  EXPECT_THROW((void)certify_field(GaugeField(small_dims), {.s = 1}), InputError);
  EXPECT_THROW((void)certify_field(GaugeField(small_dims), {}, {.reference_digits = 3}), InputError);
}

}  // namespace
}  // namespace epsqcd::verify
