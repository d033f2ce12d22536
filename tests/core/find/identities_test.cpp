#include <gtest/gtest.h>

#include "core/find/solvers/elimination.hpp"
#include "core/find/workspace.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

class Identities : public ::testing::TestWithParam<int> {
 protected:
  Dims dims{2, 3, 2, 2 + GetParam() % 2};
  std::shared_ptr<Backend<double>> backend = one_thread(
      rough_field(dims, GetParam(), 0.2 * GetParam()),
      {0.8 - 0.2 * GetParam(), GetParam() % 3 == 0 ? TimeBoundary::antiperiodic : TimeBoundary::periodic});
  Workspace<double> workspace{*backend, {}};
  const Algebra<double>& algebra = workspace.context().algebra();
  Enclosure x{backend->random(3, {9, Purpose::checking, 0})};

  /// Both enclosures hold the same exact fields, and neither is vacuous.
  void expect_same(Enclosure a, const Enclosure& b, double accuracy) const {
    const Enclosure difference = algebra.sum({1}, std::move(a), {-1}, b);
    const auto distances = algebra.norms(difference.centre);
    for (int j = 0; j < 3; ++j) {
      EXPECT_LE(distances[j].lower(), difference.radii[j]);
      EXPECT_LE(difference.radii[j], 100 * accuracy * algebra.norms(x.centre)[j].upper());
    }
  }
  [[nodiscard]] Enclosure gamma5(Enclosure y) const { return {algebra.gamma5(std::move(y.centre)), y.radii}; }
};

TEST_P(Identities, SignSquaresToOneAtAnyAccuracy) {
  for (const double accuracy : {1e-1, 1e-5, 1e-10}) {
    const auto& sign = workspace.sign(accuracy);
    expect_same(sign.apply(sign.apply(x, accuracy), accuracy), x, accuracy);
  }
}

TEST_P(Identities, GinspargWilsonRelation) {
  const Dirac<double> dirac(workspace.sign(1e-10), 0);
  const auto apply = [&dirac](const Enclosure& y) { return dirac.apply(y, 1e-10); };
  const Enclosure left = algebra.sum({1}, gamma5(apply(x)), {1}, apply(gamma5(algebra.copy(x))));
  const Bounded<double> spacing{1 / (1 + backend->parameters().s), 1e-15};
  expect_same(algebra.sum(spacing, apply(gamma5(apply(x))), {0}, x), left, 1e-10);
}

TEST_P(Identities, ChiralFormsOfTheMassiveOperator) {
  const Dirac<double> dirac(workspace.sign(1e-10), 0.3);
  for (const Sector sector : {Sector::plus, Sector::minus}) {
    const Enclosure y(algebra.restricted(algebra.copy(x.centre), sector));
    Enclosure image = dirac.apply(y, 1e-10);
    Enclosure chiral = dirac.sign().apply(y, 1e-10);
    chiral.centre = algebra.gamma5(algebra.restricted(std::move(chiral.centre), sector));
    expect_same(dirac.from_chiral_sign(dirac.normal(sector), algebra.copy(chiral), y),
                dirac.apply_adjoint(image, 1e-10), 1e-10);
    image.centre = algebra.restricted(std::move(image.centre), sector);
    expect_same(dirac.from_chiral_sign(dirac.diagonal_block(sector), std::move(chiral), y), image, 1e-10);
  }
}

TEST_P(Identities, EliminationKeepsTheSectorsApart) {
  const Dirac<double> dirac(workspace.sign(1e-10), 0.02);
  const Sectors sectors{Sector::plus,  Sector::plus,  Sector::plus,  Sector::plus,
                        Sector::minus, Sector::minus, Sector::minus, Sector::minus};
  const Block dependent = algebra.select(x.centre, {0, 1, 2, 0, 0, 1, 1, 2});
  const Elimination gone =
      eliminate(dirac, enclose_preimages(dirac.sign(), algebra.copy(dependent), sectors, 1e-10), {});
  for (const Block* block : {&gone.span, &gone.coupling}) {
    const auto plus = algebra.approx_norms(algebra.restricted(algebra.copy(*block), Sector::plus));
    const auto minus = algebra.approx_norms(algebra.restricted(algebra.copy(*block), Sector::minus));
    for (std::size_t j = 0; j < plus.size(); ++j) EXPECT_NE(plus[j] == 0, minus[j] == 0) << "column " << j;
  }
  Block rest = algebra.restricted(algebra.copy(dependent), sectors);
  algebra.approx_project_out(gone.span, rest);
  // The images play no part, and random columns are far from dependent apart from their copies.
  EXPECT_LT(std::ranges::max(algebra.approx_norms(rest)), 1e-13 * algebra.approx_norms(x.centre)[0]);
}

TEST_P(Identities, EachLevelIsWithinItsEstimate) {
  const auto& sign = workspace.sign(1e-10);
  const Enclosure exact = sign.apply(x, 1e-11);
  for (const double accuracy : {1e-2, 1e-4, 1e-7}) {
    const auto level = sign.level(accuracy);
    EXPECT_EQ(level.precision, accuracy >= sign.search_limit() ? Precision::low : Precision::full);
    Enclosure approximate(sign.approx_apply(x.centre, level));
    for (int j = 0; j < 3; ++j) approximate.radii[j] = level.approx_error * algebra.approx_norms(x.centre)[j];
    expect_same(std::move(approximate), exact, accuracy);
  }
}

// The polynomial is rough, so that its error fills most of each radius.
TEST_P(Identities, PreimagesEncloseTheirImagesAfterAnyCombination) {
  const SignFunction<double>& sign = workspace.sign(1e-10);
  const Sectors sectors{Sector::minus, Sector::plus, Sector::minus};
  const auto first = enclose_preimages(sign, algebra.copy(x.centre), sectors, 1e-3);
  Matrix<double> c(3, 3);
  for (int k = 0; k < 9; ++k) c(k / 3, k % 3) = std::polar(0.5, 1.0 * k * GetParam());
  const auto y = add_preimages(algebra, zero_preimages(algebra, sectors), first, c);
  const Enclosure fields(algebra.copy(y->fields));
  expect_same(sign.apply(fields, 1e-10), y->images, 1e-4);
  for (const double mass : {0.0, 0.3}) {
    const Dirac<double> dirac(sign, mass);
    expect_same(dirac.apply(dirac.apply_adjoint(fields, 1e-10), 1e-10), enclose_normal_image(dirac, y), 1e-4);
    const DiracPair pair = enclose_dirac_pair(dirac, y);
    expect_same(dirac.apply(pair.fields, 1e-10), pair.images, 1e-4);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, Identities, ::testing::Range(1, 7));

}  // namespace
}  // namespace epsqcd::testing
