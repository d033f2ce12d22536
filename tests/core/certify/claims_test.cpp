// Each certifier accepts a true claim, and refuses when the premise is broken.
#include "core/certify/premises/claim.hpp"

#include "core/certify/kernel/norm.hpp"
#include "core/find/dirac/zero_modes.hpp"
#include "core/find/workspace.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

class Certifiers : public ::testing::TestWithParam<Assurance> {
 protected:
  StoredCase stored{"tiny"};
  std::shared_ptr<Backend<double>> backend = one_thread(stored.field);
  Workspace<double> workspace{*backend, {.assurance = GetParam()}};
  Context<double>& context = workspace.context();
  const Algebra<double>& algebra = context.algebra();

  [[nodiscard]] double kernel_modulus(int k) const {
    return std::abs(stored.expected["kernel_eigenvalues"][k].get<double>());
  }
  [[nodiscard]] double chiral_eigenvalue(int k) const {
    return std::pow(stored.expected["dirac_eigenvalues"][k].get<double>(), 2) / 2.8;
  }
};

TEST_P(Certifiers, KernelNorm) {
  const double norm = stored.expected["kernel_norm"];
  EXPECT_TRUE(certify_kernel_norm(context, norm, 1.002 * norm));
  EXPECT_FALSE(certify_kernel_norm(context, 0.99 * norm, (1 - 1e-9) * norm));
}

TEST_P(Certifiers, KernelGapNoticesAMissedMode) {
  const auto modes = workspace.kernel_search().certify({4, 4, 0, 1e-10}).modes;
  const auto norm = workspace.kernel_search().norm();
  const double edge = 0.5 * (kernel_modulus(3) + kernel_modulus(4));
  EXPECT_TRUE(certify_kernel_gap(context, modes, edge, kernel_modulus(4), norm));
  EXPECT_FALSE(
      certify_kernel_gap(context, modes, (1 + 1e-9) * kernel_modulus(4), 1.1 * kernel_modulus(4), norm));
  for (const auto& kept : {std::vector{1, 2, 3}, std::vector{0, 1, 2}}) {
    KernelCandidate<double> candidate{algebra.select(modes->basis.vectors(), kept), {}};
    for (const int k : kept) candidate.values.push_back(modes->values[k]);
    const auto fewer = enclose_kernel_modes(algebra, std::move(candidate));
    EXPECT_FALSE(certify_kernel_gap(context, fewer, edge, kernel_modulus(4), norm));
  }
}

TEST_P(Certifiers, SectorCountNoticesTooFewAndTooManyModes) {
  const Dirac<double> dirac(workspace.sign(1e-9), 0);
  SectorFinder<double> finder(context, Sector::plus);
  finder.grow(dirac, 8);
  finder.converge(dirac, 4, 1e-4);
  const double threshold = 0.5 * (chiral_eigenvalue(1) + chiral_eigenvalue(2));
  const auto certify = [&](const std::vector<int>& columns) {
    return certify_sector_count(context, dirac.sign(),
                                {Sector::plus, algebra.select(finder.vectors(), columns),
                                 chiral_eigenvalue(1), threshold, chiral_eigenvalue(2)});
  };
  EXPECT_TRUE(certify({0, 1}));
  EXPECT_FALSE(certify({0}));
  EXPECT_FALSE(certify({1}));
  EXPECT_FALSE(certify({0, 1, 2}));
}

TEST_P(Certifiers, ANumberThatIsNotFiniteEstablishesNothing) {
  for (const double radius : {0.0, std::nan(""), HUGE_VAL}) {
    const HermitianOperator identity{Sector::minus, [radius](Enclosure x) {
                                       x.radii[0] += radius;
                                       return x;
                                     }};
    EXPECT_EQ(establish(context, {"test", identity, 0, 1, 1.5}), radius == 0);
  }
}

INSTANTIATE_TEST_SUITE_P(Assurances, Certifiers, ::testing::Values(Assurance::probable, Assurance::proved));

// B = 1.2 u u^+ breaks the claim "below 1.2" only just, so the certifier errs whenever the overlaps are small
// enough.
TEST(RandomStart, ErrsNoMoreOftenThanItSays) {
  const auto backend = one_thread(GaugeField({2, 2, 2, 2}));
  const Algebra<double> algebra(*backend);
  const Basis mode = algebra.basis(algebra.approx_orthonormal(backend->random(1, {5, Purpose::checking, 0})));
  const HermitianOperator op{Sector::whole, [&](const Enclosure& x) {
                               return algebra.add_projection(
                                   Enclosure(backend->zeros(x.centre.size(), Precision::full)), mode, {1.2},
                                   x);
                             }};
  int wrong = 0;
  double expected = 0;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    Context<double> context(*backend, {.failure_probability = 0.1, .seed = seed});
    wrong += certify_by_random_start(context, {"test", op, 0, 1, 1.2}) ? 1 : 0;
    expected += context.failure_probability();
  }
  EXPECT_GT(wrong, 0);  // or the test would show nothing
  EXPECT_LE(wrong, expected);
}

// The errors of the steps are as large as their radii allow, and hide the one eigenvector above the
// threshold.
TEST(RandomStart, IsNotFooledByErrorsWithinTheRadii) {
  const auto backend = one_thread(GaugeField({2, 2, 2, 2}));
  const Algebra<double> algebra(*backend);
  const Basis mode = algebra.basis(algebra.approx_orthonormal(backend->random(1, {5, Purpose::checking, 0})));
  for (const bool honest : {true, false}) {
    // B is 1.3 on the mode and Q^2 / 44 < 1 elsewhere, but what is computed has 0.5 on the mode.
    const HermitianOperator op{Sector::whole, [&](const Enclosure& x) {
                                 Enclosure y = algebra.project_out(mode, algebra.copy(x));
                                 y = algebra.project_out(mode, algebra.kernel(algebra.kernel(y)));
                                 y = algebra.add_projection(algebra.sum({1.0 / 44}, std::move(y), {0}, x),
                                                            mode, {0.5}, x);
                                 const auto parts = algebra.projection_norms(mode, x);
                                 for (int j = 0; honest && j < x.centre.size(); ++j)
                                   y.radii[j] += 0.81 * parts[j];
                                 return y;
                               }};
    Context<double> context(*backend, {});
    EXPECT_EQ(certify_by_random_start(context, {"test", op, 0, 1, 1.25}), !honest);
  }
}

// Lanczos on four vectors sees only a part of each cluster of a nearly free field.
TEST(KernelSearch, FindsAllOfANearlyDegenerateLevel) {
  for (const double roughness : {1e-3, 0.03}) {
    Overlap overlap(one_thread(rough_field({4, 4, 4, 4}, 1, roughness)));
    const auto eigenvalues = overlap.kernel_spectrum(12).value().eigenvalues;
    // Free Q has the modulus 1 - s on 48 modes, and each of its 4 directions changes by about the roughness.
    for (int k = 0; k < 12; ++k) EXPECT_NEAR(std::abs(eigenvalues[k].value), 0.6, 4 * roughness);
  }
}

TEST(NullSpace, NeedsAGapAndAllZeroModes) {
  const StoredCase stored("crossing_above");
  const auto backend = one_thread(stored.field, stored.parameters);
  Workspace<double> workspace(*backend, {});
  const Dirac<double> dirac(workspace.sign(1e-9), 0);
  const auto gap = workspace.dirac_modes().gap(dirac);
  EXPECT_LE(gap->modulus, stored.expected["dirac_eigenvalues"][0]);
  const auto enclose = [&](const Established<DiracGap>& assumed, const std::vector<int>& columns) {
    const Block& found = workspace.dirac_modes().finder(Sector::plus).vectors();
    return enclose_null_space(dirac.sign(), assumed, dirac.algebra().select(found, columns), 1e-6);
  };
  EXPECT_LT(enclose(gap, {0})->errors[0], 0.5);
  EXPECT_THROW(enclose({}, {}), Undecided);
  EXPECT_THROW(enclose(gap, {}), Undecided);
  EXPECT_THROW(enclose(gap, {1}), Undecided);
}

}  // namespace
}  // namespace epsqcd::testing
