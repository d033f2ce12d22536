// The bounds on another code's results. tests/python holds them against dense matrices.
#include "core/physics/foreign.hpp"

#include "core/certify/solution/whole.hpp"
#include "core/numerics/dense.hpp"
#include "core/physics/correlators.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class ForeignBounds : public Derivation {
 protected:
  /// Vectors that are neither orthonormal nor exact, with stated values.
  [[nodiscard]] RitzCandidate<double> stated_ritz(const std::vector<double>& values,
                                                  Sector sector = Sector::whole) {
    return {perturbed(algebra.approx_orthonormal(random(static_cast<int>(values.size()), 1, sector)), 0.05),
            values};
  }
  [[nodiscard]] RitzCandidate<double> kernel_modes(const std::vector<int>& chosen) {
    RitzCandidate<double> ritz{algebra.select(good().modes->basis.vectors(), chosen)};
    for (const int k : chosen) ritz.values.push_back(good().modes->values[k]);
    return ritz;
  }
  /// Against stated eigenvalues of Q.
  [[nodiscard]] VectorCheck counted(RitzCandidate<double> ritz, const std::vector<Bounded<double>>& values,
                                    double gap) {
    return count_kernel_modes(algebra, std::move(ritz), Seal::on(KernelSpectrum<double>{7, values, gap}));
  }
  /// Within which each value has an eigenvalue of its own.
  [[nodiscard]] Exact radius(const RitzCandidate<double>& ritz, Sector sector,
                             const std::function<Enclosure(const Enclosure&)>& apply) const {
    const Basis basis = algebra.basis(algebra.restricted(algebra.copy(ritz.vectors), sector));
    Enclosure images = apply(exact(basis.vectors()));
    images.centre = algebra.restricted(std::move(images.centre), sector);
    return length_of(algebra.residual_norms(std::move(images), ritz.values, basis.vectors())) /
           std::sqrt(1 - Exact(basis.defect()));
  }
  /// Eigenvectors of D+ or D- by their numbers, spoiled in the other chirality.
  [[nodiscard]] RitzCandidate<double> sector_modes(Sector sector, const std::vector<int>& chosen) {
    std::vector<QuarkField<double>> units;
    for (int i = 0; i < 192; ++i) {
      if ((i % 12 < 6) == (sector == Sector::plus)) units.emplace_back(192)[i] = 1;
    }
    const Enclosure basis(sharp->import_fields(units));
    const auto [values, vectors] =
        approx_eigensystem(sharp->gram(basis.centre, fine().apply(basis, 1e-10).centre));
    RitzCandidate<double> ritz{
        perturbed(algebra.select(algebra.times(basis.centre, vectors), chosen), 0.3, opposite(sector))};
    for (const int k : chosen) ritz.values.push_back(values[k]);
    return ritz;
  }
  [[nodiscard]] EnclosedDirac<double> fine() { return {workspace.sign(1e-10), 0}; }
};

TEST_F(ForeignBounds, Propagator) {
  const EnclosedDirac<double> dirac(sign(), 0.3);
  const auto sources = enclose_sources<double>(algebra, backend.export_fields(random(12, 3)));
  const auto gap = Seal::on(DiracGap{0, 0.9});
  const Block columns = random(12, 2);
  const PropagatorCheck<double> found =
      bound_foreign_propagator(dirac, sources, gap, algebra.copy(columns), 1, 1e-3);
  EXPECT_EQ(sign().asked, 1e-3 / (1 + s));

  WholeEquation<double> equation(dirac, sources, gap, {});
  const Enclosure residuals =
      equation.take({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, algebra.copy(columns), 1e-3);
  Exact lower = 0;
  for (int j = 0; j < 12; ++j) {
    EXPECT_TRUE(
        is_above(found.column_residuals.at(j), Exact(equation.residuals()[j]) / sources->norms[j].lower()));
    lower = std::max(lower, (Exact(algebra.norms(residuals.centre)[j].lower()) - residuals.radii[j]) /
                                sources->norms[j].upper());
  }
  EXPECT_GT(lower, 0.5);
  EXPECT_TRUE(is_below(found.residual_lower, lower));
  const auto solution = equation.certify(1e3);
  EXPECT_EQ(found.mass, 0.3);
  EXPECT_EQ(found.full_residual, solution->report.full_residual);
  EXPECT_EQ(found.pion.at(0).bound, meson_correlators(algebra, solution, 1).pion[0].bound);
  EXPECT_EQ(found.weak_plus.size(), 2);
}

TEST_F(ForeignBounds, ResidualsOfVectors) {
  const Block vectors = random(3, 5);
  const Enclosure images = ball(3);
  const std::vector<CheckedVector> found = bound_vector_residuals(algebra, vectors, algebra.copy(images));
  ASSERT_EQ(found.size(), 3);
  for (int j = 0; j < 3; ++j) {
    EXPECT_LT(std::abs(found[j].eigenvalue - backend.gram(vectors, images.centre)(j, j) / 25.0), 1e-15);
    EXPECT_NEAR(found[j].chirality, backend.dots(vectors, algebra.gamma5(algebra.copy(vectors)))[j] / 25,
                1e-15);
    Matrix<double> shift(1, 1);
    shift(0, 0) = -found[j].eigenvalue;
    const Enclosure residual =
        algebra.add_product(algebra.select(images, {j}), algebra.select(vectors, {j}), {}, shift);
    EXPECT_TRUE(is_above(found[j].residual,
                         (norm(residual.centre, 0) + residual.radii[0]) / algebra.norms(vectors)[j].lower()));
  }
  EXPECT_UNDECIDED(bound_vector_residuals(algebra, random(1, 0), ball(1)), "not finite");
}

TEST_F(ForeignBounds, TheThresholdStaysClearOfEveryDoubt) {
  const std::vector<double>& values = good().modes->values;
  std::vector<Bounded<double>> all;
  all.reserve(4);
  for (int k = 0; k < 4; ++k) all.push_back({values[k], 1e-6});
  RitzCandidate<double> ritz = kernel_modes({0, 3});
  ritz.vectors = perturbed(std::move(ritz.vectors), 1e-4);
  const Exact reach = radius(ritz, Sector::whole, [&](const Enclosure& x) { return algebra.kernel(x); });
  ASSERT_LT(2 * reach, std::abs(values[3]) - std::abs(values[2]));
  const VectorCheck lacking = counted(std::move(ritz), all, 5);
  EXPECT_TRUE(is_below(lacking.threshold, std::abs(values[3]) - reach));
  EXPECT_EQ(lacking.independent, 2);
  EXPECT_EQ(lacking.below, 3);
  ASSERT_EQ(lacking.missed.size(), 2);
  for (const int k : {1, 2}) {
    EXPECT_NEAR(lacking.missed[k - 1].value, values[k], 1e-14);
    EXPECT_TRUE(is_above(lacking.missed[k - 1].bound, 1e-6, 1e-7));
  }

  const VectorCheck others = counted(kernel_modes({2, 3}), all, 5);
  EXPECT_NEAR(others.missed.at(0).value, values[0], 1e-14);
  EXPECT_NEAR(others.missed.at(1).value, values[1], 1e-14);
  EXPECT_NEAR(counted(kernel_modes({1, 3}), all, 5).missed.at(1).value, values[2], 1e-14);

  const VectorCheck whole = counted(kernel_modes({2, 0, 1}), all, 5);
  EXPECT_TRUE(is_below(whole.threshold, std::abs(values[3]) - Exact(1e-6)));
  EXPECT_EQ(whole.below, 3);
  EXPECT_TRUE(whole.missed.empty());
  EXPECT_EQ(counted(kernel_modes({0, 1, 2, 3}), all, 5).threshold, 5);

  // An interval that reaches over the gap with either end is in doubt.
  for (int k = 0; k < 4; ++k) {
    ritz = kernel_modes({k});
    ritz.vectors = perturbed(std::move(ritz.vectors), 1e-4);
    const Exact own = radius(ritz, Sector::whole, [&](const Enclosure& x) { return algebra.kernel(x); });
    const auto edge = static_cast<double>(std::abs(values[k]) + 0.99 * own);
    EXPECT_TRUE(is_below(counted(std::move(ritz), {all[k]}, edge).threshold, std::abs(values[k]) - own));
  }
  // Nothing is known beyond the gap.
  const double gap = (std::abs(values[2]) + std::abs(values[3])) / 2;
  EXPECT_EQ(counted(kernel_modes({0, 3}), {all[0], all[1], all[2]}, gap).threshold, gap);
  // A level that overlaps the next one takes the threshold with it.
  all[2].bound = std::abs(values[3]) - std::abs(values[2]);
  EXPECT_LE(counted(kernel_modes({3}), all, 5).threshold, std::abs(values[2]) - all[2].bound);
  // The vectors may end within a degenerate level.
  EXPECT_TRUE(counted(kernel_modes({0, 1}), {all[0], all[1], {-values[1], 1e-6}}, 5).missed.empty());
  EXPECT_EQ(counted({}, all, 5).below, 0);
}

TEST_F(ForeignBounds, BadCandidatesAreUndecided) {
  EXPECT_UNDECIDED(counted({random(2), {1}}, {}, 5), "needs a value");
  EXPECT_UNDECIDED(counted(kernel_modes({0, 0}), {}, 5), "not orthonormal");
  EXPECT_UNDECIDED(counted(stated_ritz({std::nan("")}), {}, 5), "not finite");
  EXPECT_UNDECIDED(counted(kernel_modes({0}), {}, 5), "more low modes");
  EXPECT_UNDECIDED(count_dirac_modes<double>(sign(), {}, {}, Seal::on(DiracSpectrum<double>{}), 0.1),
                   "no eigenvalue");
}

TEST_F(ForeignBounds, ModesOfTheOverlapOperator) {
  const std::vector<double> levels = sector_modes(Sector::plus, {0, 1, 2, 3}).values;
  DiracSpectrum<double> stated;
  for (const double level : levels) stated.eigenvalues.push_back({std::sqrt(2.6 * level), 1e-12});
  const auto count = [&](RitzCandidate<double> plus, RitzCandidate<double> minus) {
    return count_dirac_modes(fine().sign(), std::move(plus), std::move(minus), Seal::on(stated), 1e-6);
  };
  for (const Sector sector : {Sector::plus, Sector::minus}) {
    RitzCandidate<double> ritz = sector_modes(sector, {0, 2});
    const Basis basis = fine().algebra().basis(algebra.restricted(algebra.copy(ritz.vectors), sector));
    Enclosure images = fine().apply(exact(basis.vectors()), 1e-6);
    images.centre = algebra.restricted(std::move(images.centre), sector);
    const Exact reach =
        length_of(fine().algebra().residual_norms(std::move(images), ritz.values, basis.vectors()));
    const double highest = ritz.values[1];
    const VectorCheck found = sector == Sector::plus
                                  ? count(std::move(ritz), sector_modes(Sector::minus, {0}))
                                  : count(sector_modes(Sector::plus, {0}), std::move(ritz));
    EXPECT_TRUE(is_below(found.threshold, std::sqrt(top * (highest - reach))));
    EXPECT_EQ(found.independent, 2);
    ASSERT_EQ(found.missed.size(), 1);
    EXPECT_NEAR(found.missed[0].value, stated.eigenvalues[1].value, 1e-13);
  }
  EXPECT_TRUE(is_below(count(sector_modes(Sector::plus, {5}), {}).threshold,
                       stated.eigenvalues[3].value - Exact(1e-12)));

  // The lowest mode is passed off as one of two zero modes of positive chirality.
  const Bounded<double> lowest = stated.eigenvalues[0];
  stated.eigenvalues.erase(stated.eigenvalues.begin());
  stated.index = 2;
  EXPECT_EQ(count({}, sector_modes(Sector::minus, {1})).missed.size(), 2);
  const VectorCheck joined = count(sector_modes(Sector::plus, {0}), sector_modes(Sector::minus, {1, 2}));
  EXPECT_EQ(joined.independent, 3);
  EXPECT_EQ(joined.missed.size(), 1);
  EXPECT_EQ(count(sector_modes(Sector::plus, {1}), sector_modes(Sector::minus, {1, 2})).independent, 2);
  EXPECT_EQ(count(sector_modes(Sector::plus, {0, 1}), sector_modes(Sector::minus, {1, 3})).missed.size(), 1);
  EXPECT_EQ(count(stated_ritz({0}, Sector::plus), sector_modes(Sector::minus, {1, 2})).threshold, 0);
  stated.eigenvalues[0].bound = 1e-3;
  EXPECT_EQ(count(sector_modes(Sector::plus, {1}), sector_modes(Sector::minus, {1, 2})).independent, 2);
  stated = {0, stated.eigenvalues, 1, lowest.value + 1e-9};
  const VectorCheck paired = count(sector_modes(Sector::plus, {1}), {});
  ASSERT_EQ(paired.missed.size(), 1);
  EXPECT_NEAR(paired.missed[0].bound, lowest.value / 2, 1e-8);
}

}  // namespace
}  // namespace epsqcd::testing
