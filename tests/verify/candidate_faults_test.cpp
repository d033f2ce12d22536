// Faults between a finder and its certifier, and between a certifier and its caller.
// Each test runs twice: without its fault it passes, and with it it ends in the named complaint.
#include <cmath>

#include "core/find/kernel/kernel_search.hpp"
#include "core/find/polynomial/sign_polynomial.hpp"
#include "tests/verify/small_trial.hpp"

namespace epsqcd::verify {
namespace {

/// Good candidates on a field.
struct Candidates {
  explicit Candidates(const GaugeField& field = built_in_field(small_dims))
      : trial(small_trial(field, {sound_machine()}, {{0.1}})), context(*trial.backend, {}) {
    KernelSearch<double> search(context);
    const CertifiedKernel<double> kernel = search.certify({4, 1000, 0, 1e-13});
    gap = *true_gap(trial.truth(), kernel.gap->count);
    modes = {"found", rounded(*trial.backend, kernel.modes->basis.vectors()), kernel.modes->values,
             rounded(*trial.backend, search.guards(gap.count))};
  }

  [[nodiscard]] Block block(const Columns& columns) const { return block_of(*trial.backend, columns); }
  [[nodiscard]] SignFunction<double> sign() const {
    return sign_function_of(context, modes, from_truth(gap));
  }
  [[nodiscard]] Columns true_modes(Sector sector, int count) {
    return trial.truth().modes(operator_of(sector), count).value;
  }

  /// Claims the gap above all modes for those from `first` on.
  void certify_gap(int first) {
    const ModeSample kept{"",
                          columns_of(modes.vectors, first, gap.count - first),
                          {modes.values.begin() + first, modes.values.end()},
                          {}};
    const double edge = proposed_edge(std::abs(modes.values.back()), gap.edge);
    require_premise(certify_kernel_gap(context, enclosed_modes(context.algebra(), kept), edge, gap.edge,
                                       from_truth(KernelNorm{gap.norm}))
                        .has_value(),
                    "refused");
  }

  Trial<double> trial;
  Context<double> context;
  KernelGap gap;
  ModeSample modes;
};

/// What the certifier says of the modes, in a form that a test can falsify.
KernelModes<double> unsealed(const Algebra<double>& algebra, const ModeSample& sample) {
  const auto modes = enclosed_modes(algebra, sample);
  return {algebra.basis(algebra.copy(modes->basis.vectors())),
          modes->values,
          modes->residuals,
          modes->radius,
          modes->reach,
          modes->digest};
}

class CandidateFaults : public testing::TestWithParam<bool> {
 protected:
  [[nodiscard]] static bool faulty() { return GetParam(); }
  [[nodiscard]] static double if_faulty(double factor) { return faulty() ? factor : 1; }

  static void expect(const char* complaint, Candidates& c, const std::function<void()>& work) {
    c.trial.ledger.attempt("test", work);
    const auto found = complaints(c.trial.ledger.certificate());
    if (faulty()) {
      EXPECT_THAT(found, testing::Contains(complaint));
    } else {
      EXPECT_THAT(found, testing::IsEmpty());
    }
  }
};

INSTANTIATE_TEST_SUITE_P(Each, CandidateFaults, testing::Bool(),
                         [](const auto& info) { return info.param ? "Injected" : "Absent"; });

TEST(Lemma52, WidensKappaOrFailsItsCondition) {
  EXPECT_GT(lemma_5_2(1e-7, 3), 1e-7);
  EXPECT_EQ(lemma_5_2(0.2, 3), HUGE_VAL);
}

TEST_P(CandidateFaults, MissedLowMode) {
  Candidates c;
  expect("undecided", c, [&] { c.certify_gap(faulty() ? 1 : 0); });
}

TEST_P(CandidateFaults, MissedCopyOfADegenerateLevel) {
  Candidates c{GaugeField(small_dims)};
  ASSERT_NEAR(std::abs(c.modes.values[0]), std::abs(c.modes.values[11]), 1e-12);
  expect("undecided", c, [&] { c.certify_gap(faulty() ? 1 : 0); });
}

TEST_P(CandidateFaults, MissedLowModeThatNoCertifierSaw) {
  Candidates c;
  const ModeSample all = c.modes;
  if (faulty()) {
    c.modes.vectors = columns_of(all.vectors, 1, --c.gap.count);
    c.modes.values.erase(c.modes.values.begin());
  }
  const auto sign = c.sign();
  expect("5.9", c, [&] { check_sign(c.trial, sign, c.modes, sign_polynomial<double>(sign.eps(), 1e-8)); });
}

TEST_P(CandidateFaults, FlippedSignOfAMode) {
  Candidates c;
  c.modes.values[1] *= if_faulty(-1);
  expect("undecided", c, [&] { (void)c.sign(); });
}

TEST_P(CandidateFaults, FlippedSignAfterTheResiduals) {
  Candidates c;
  KernelModes<double> modes = unsealed(c.context.algebra(), c.modes);
  modes.values[1] = c.modes.values[1] *= if_faulty(-1);
  expect("flip", c, [&] {
    check_kernel_modes(
        c.trial, SignFunction<double>(c.context, from_truth(std::move(modes)), from_truth(c.gap)), c.modes);
  });
}

TEST_P(CandidateFaults, UnderstatedResiduals) {
  Candidates c;
  const ModeSample poor = spoiled(c.trial, c.modes, true);
  KernelModes<double> modes = unsealed(c.context.algebra(), poor);
  for (double& residual : modes.residuals) residual *= if_faulty(0.1);
  expect("C.3", c, [&] {
    check_kernel_modes(
        c.trial, SignFunction<double>(c.context, from_truth(std::move(modes)), from_truth(c.gap)), poor);
  });
}

TEST_P(CandidateFaults, NanInAMode) {
  Candidates c;
  c.modes.vectors(5, 0) *= if_faulty(std::nan(""));
  expect("undecided", c, [&] { (void)c.sign(); });
}

TEST_P(CandidateFaults, EpsilonTooLarge) {
  Candidates c;
  const auto sign = c.sign();
  expect("undecided", c,
         [&] { (void)sign.bound(sign_polynomial<double>(sign.eps() * if_faulty(1.01), 1e-3)); });
}

TEST_P(CandidateFaults, EpsilonTooLargeThatNoCertifierSaw) {
  Candidates c;
  c.gap.edge *= if_faulty(1.02);
  const auto sign = c.sign();
  expect("sign-enclosure", c,
         [&] { check_sign(c.trial, sign, c.modes, sign_polynomial<double>(sign.eps(), 1e-8)); });
}

TEST_P(CandidateFaults, NormTooSmall) {
  Candidates c;
  const double norm = c.gap.norm * if_faulty(0.989);
  expect("undecided", c,
         [&] { require_premise(certify_kernel_norm(c.context, norm, 1.01 * norm).has_value(), "refused"); });
}

TEST_P(CandidateFaults, NormTooSmallThatNoCertifierSaw) {
  Candidates c;
  c.gap.norm *= if_faulty(0.999);
  const auto sign = c.sign();
  expect("sign-enclosure", c,
         [&] { check_sign(c.trial, sign, c.modes, sign_polynomial<double>(sign.eps(), 1e-8)); });
}

TEST_P(CandidateFaults, PerturbedCoefficient) {
  Candidates c;
  auto polynomial = minmax_of_degree<double>(0.0025, 57).value();
  polynomial.coefficients[30] *= if_faulty(1.001);
  expect("4.5-upper", c, [&] { check_polynomial(c.trial.ledger, polynomial); });
}

TEST_P(CandidateFaults, OverstatedLowerBoundOnDelta) {
  Candidates c;
  auto polynomial = minmax_of_degree<double>(0.0025, 22).value();
  polynomial.delta_lower *= if_faulty(1.001);
  expect("4.5-lower", c, [&] { check_polynomial(c.trial.ledger, polynomial); });
}

TEST_P(CandidateFaults, UnderstatedTau) {
  Candidates c;
  const auto sign = c.sign();
  const Dirac<double> dirac(sign, 0.1);
  const LowModes<double> none{.sector = Sector::minus};
  const ChiralSystem<double> chiral(dirac, dirac.normal(Sector::minus), none);
  PositiveSystem<double> system = chiral.preconditioned();
  system.sensitivity *= if_faulty(0.25);
  expect("9.12", c, [&] { check_adapted_solver(c.trial, system, Sector::minus, 0.1); });
}

TEST_P(CandidateFaults, DroppedZeroMode) {
  Candidates c;
  const auto sign = c.sign();
  const double next = c.trial.truth().value(Hermitian::plus, 1);
  Block vectors = faulty() ? Block{} : c.block(c.true_modes(Sector::plus, 1));
  expect("undecided", c, [&] {
    const auto count =
        certify_sector_count(c.context, sign, {Sector::plus, std::move(vectors), 0, next / 4, next});
    require_premise(count.has_value(), "refused");
  });
}

TEST_P(CandidateFaults, OrdinaryModeTakenForAZeroMode) {
  Candidates c;
  const auto sign = c.sign();
  const Columns mode = columns_of(c.true_modes(Sector::plus, 2), faulty() ? 1 : 0);
  expect("undecided", c, [&] {
    (void)enclose_null_space(sign, from_truth(DiracGap{1, c.trial.truth().dirac_gap()}), c.block(mode), 1e-8);
  });
}

TEST_P(CandidateFaults, OverstatedGapOfD) {
  Candidates c;
  const auto sign = c.sign();
  const Columns modes = c.true_modes(Sector::plus, 2);
  const Columns poor = orthonormal(blend(1, columns_of(modes, 0), 0.01, columns_of(modes, 1)));
  const DiracGap gap{1, c.trial.truth().dirac_gap() * if_faulty(1.01)};
  expect("7.8-footnote", c,
         [&] { check_null_space(c.trial, *enclose_null_space(sign, from_truth(gap), c.block(poor), 1e-8)); });
}

TEST_P(CandidateFaults, OverstatedSecondEigenvalueInTemple) {
  Candidates c;
  const auto sign = c.sign();
  const Columns regular = c.true_modes(Sector::minus, 2);
  const Columns poor = orthonormal(blend(1, columns_of(regular, 0), 0.1, columns_of(regular, 1)));
  const double first = c.trial.truth().value(Hermitian::minus, 0);
  const double width = c.trial.truth().value(Hermitian::minus, 1) - first;
  expect("temple", c, [&] {
    check_temple(c.trial, Dirac<double>(sign, 0), c.block(poor),
                 {Sector::minus, 1, first + 0.99 * width * if_faulty(4)});
  });
}

TEST_P(CandidateFaults, WrongIndex) {
  Candidates c;
  DiracSpectrum<double> spectrum = Overlap<double>(c.trial.backend).spectrum(1).value();
  if (faulty()) spectrum.index = -spectrum.index;
  expect("index", c, [&] { check_dirac_spectrum(c.trial, spectrum); });
}

TEST_P(CandidateFaults, SkippedEigenvalueOfQ) {
  Candidates c;
  KernelSpectrum<double> spectrum = Overlap<double>(c.trial.backend).kernel_spectrum(4).value();
  if (faulty()) spectrum.eigenvalues.erase(spectrum.eigenvalues.begin());
  expect("kernel-gap", c, [&] { check_kernel_spectrum(c.trial, spectrum); });
}

TEST_P(CandidateFaults, UnderstatedErrorOfAnEigenvector) {
  Candidates c;
  Eigenvectors<double> found = Overlap<double>(c.trial.backend).eigenvectors(2, 1e-4).value();
  for (auto& mode : found.modes) mode.bound *= if_faulty(1e-3);
  expect("eigenvectors", c, [&] { check_eigenvectors(c.trial, found); });
}

TEST_P(CandidateFaults, DensitiesOfAnotherMode) {
  Candidates c;
  Eigenvectors<double> found = Overlap<double>(c.trial.backend).eigenvectors(2).value();
  if (faulty()) {
    found.modes[0].chiral = found.charge = found.modes[1].chiral;
    found.modes[0].participation = found.modes[1].participation;
    found.modes[0].eigenvalue = std::conj(found.modes[0].eigenvalue);
  }
  for (const auto* id : {"densities", "participation", "complex-eigenvalues", "charge"})
    expect(id, c, [&] { check_eigenvectors(c.trial, found); });
}

TEST_P(CandidateFaults, AverageOfTheOtherKind) {
  Candidates c;
  PropagatorOptions options;
  options.low_modes = 2;
  options.average = faulty() ? Averaging::low : Averaging::mixed;
  const auto found = Overlap<double>(c.trial.backend).propagators({0.1}, options).value()[0].averaged;
  expect("averaged-mixed", c, [&] {
    check_averages(c.trial, found.value_or(AveragedCorrelators<double>{}), 0.1, Averaging::mixed);
  });
}

TEST_P(CandidateFaults, UnderstatedErrorOfASolution) {
  Candidates c;
  PropagatorOptions options;
  options.weak = options.keep_columns = true;
  Propagator<double> propagator = Overlap<double>(c.trial.backend).propagators({0.1}, options).value()[0];
  for (auto& column : propagator.columns) column.bound *= if_faulty(0.01);
  expect("solution", c, [&] { check_propagator(c.trial, propagator, c.trial.truth().propagator(0.1)); });
}

}  // namespace
}  // namespace epsqcd::verify
