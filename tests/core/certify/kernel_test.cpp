// The modes of Q, their gap, and the sign function.
#include <set>

#include "core/certify/kernel/chebyshev_growth.hpp"
#include "tests/core/certify/derivation.hpp"
#include "tests/support/cases.hpp"

namespace epsqcd::testing {
namespace {

class KernelBounds : public Derivation {
 protected:
  static constexpr std::array<double, 4> values{0.2, -0.3, -0.5, 0.9};
  static constexpr std::array<double, 4> residuals{0.004, 0.003, 0.001, 0.002};
  static constexpr double radius = 0.01;

  /// Numbers that suit the formulas. They belong to no field.
  [[nodiscard]] Established<KernelModes<double>> stated_modes(double lowest = values[0],
                                                              double residual = residuals[0]) {
    return Seal::on(KernelModes<double>{skew_basis(4),
                                        {lowest, values[1], values[2], values[3]},
                                        {residual, residuals[1], residuals[2], residuals[3]},
                                        radius,
                                        0.91});
  }
  Established<KernelGap> stated_gap = Seal::on(KernelGap{4, 1.1, 6});

  [[nodiscard]] static Exact growth_at(Exact eps, Exact y) {
    const Exact z = (1 + eps - 2 * y) / (1 - eps);
    return z + std::sqrt(z * z - 1);
  }
};

TEST_F(KernelBounds, Norm) {
  EXPECT_EQ(norm_from_links(backend)->upper, backend.kernel_norm_limit());
  const Claim claim = kernel_norm_claim(algebra, 5, 5.1);
  EXPECT_TRUE(is_below(claim.threshold, squared(5.1)));
  const Enclosure x = ball(1);
  expect_same(claim.op.apply(algebra.copy(x)), algebra.kernel(algebra.kernel(x)));
  EXPECT_FALSE(certify_kernel_norm(workspace.context(), 7, -8));
  EXPECT_FALSE(certify_kernel_norm(workspace.context(), 3, 4));
  EXPECT_EQ(certify_kernel_norm(workspace.context(), 7, 8).value_or(norm_from_links(backend))->upper, 8);
}

TEST_F(KernelBounds, Lemma51) {
  const auto modes = poor_modes();
  const Block& vectors = modes->basis.vectors();
  EXPECT_EQ(modes->residuals, algebra.residual_norms(algebra.kernel(exact(vectors)), modes->values, vectors));
  EXPECT_TRUE(is_above(modes->radius,
                       std::sqrt(2 / (1 - Exact(modes->basis.defect()))) * length_of(modes->residuals)));
  EXPECT_TRUE(is_above(modes->reach, std::abs(Exact(modes->values.back())) + modes->radius));
}

TEST_F(KernelBounds, ModesNeedOneValueEachInOrder) {
  const auto enclose = [&](std::vector<double> given) {
    return enclose_kernel_modes<double>(algebra, {algebra.approx_orthonormal(random(2)), std::move(given)});
  };
  EXPECT_NO_THROW(enclose({0.1, -0.2}));
  EXPECT_UNDECIDED(enclose({-0.2, 0.1}), "not ordered");
  EXPECT_UNDECIDED(enclose({0.1}), "one eigenvalue");
  EXPECT_UNDECIDED(enclose({0.1, 0.2, 0.3}), "one eigenvalue");
}

// Single precision would compute residuals with errors that the bound does not count.
TEST_F(KernelBounds, ModesInLowPrecisionGetTheBoundsOfTheirExactValues) {
  const Algebra<double> true_algebra(*sharp);
  const Block low = algebra.convert(good().modes->basis.vectors(), Precision::low);
  const auto enclose = [&](Precision precision) {
    return enclose_kernel_modes<double>(true_algebra,
                                        {algebra.convert(low, precision), good().modes->values});
  };
  EXPECT_EQ(enclose(Precision::low)->residuals, enclose(Precision::full)->residuals);
  EXPECT_GT(enclose(Precision::low)->radius, 1e-8);
}

TEST_F(KernelBounds, ClaimOfTheGap) {
  const auto modes = poor_modes();
  const auto norm_of_q = Seal::on(KernelNorm{6.5});
  const Claim claim = kernel_gap_claim(context, modes, 0.7, 1.1, norm_of_q);
  const double eps = std::pow(1.1 / 6.5, 2);
  const Enclosure x = ball(2);
  const std::int64_t before = backend.kernel_applications(Precision::full);
  const Enclosure found = claim.op.apply(algebra.copy(x));
  const auto degree = static_cast<int>(backend.kernel_applications(Precision::full) - before) / 4;
  ASSERT_GT(degree, 1);
  const Exact at_edge = std::pow(growth_at(eps, squared(0.7 / 6.5L)), degree);
  EXPECT_TRUE(is_below(claim.threshold, (at_edge + 1 / at_edge) / 2));

  KernelSeries<double> series{6.5, eps, Table<double>(degree + 1, 1)};
  series.coefficients(degree, 0) = std::pow(-1, degree);
  Enclosure y = algebra.project_out(modes->basis, algebra.copy(x));
  y.centre = backend.series(series, y.centre, nullptr);
  for (int j = 0; j < 2; ++j) {
    Exact grown = std::pow(growth_at(eps, 0), degree) * y.radii[j];
    for (int k = 0; k <= degree; ++k) grown += std::pow(growth_at(eps, 0), k) * backend.step_error(k, j);
    const Exact last_projection = algebra.project_out(modes->basis, exact(y.centre)).radii[j];
    EXPECT_TRUE(is_above(found.radii[j], grown + last_projection));
  }
  EXPECT_EQ(distance(found.centre, algebra.project_out(modes->basis, std::move(y)).centre), 0);
}

TEST_F(KernelBounds, ClaimOfTheGapIsKeyedByTheModesAndThePolynomial) {
  const auto norm_of_q = Seal::on(KernelNorm{6.5});
  const auto modes = poor_modes();
  std::vector<double> moved = modes->values;
  moved[0] *= 0.999;
  const auto other_values =
      enclose_kernel_modes<double>(algebra, {algebra.copy(modes->basis.vectors()), moved});
  const std::set digests{kernel_gap_claim(context, modes, 0.7, 1.1, norm_of_q).op.digest,
                         kernel_gap_claim(context, poor_modes(), 0.7, 1.1, norm_of_q).op.digest,
                         kernel_gap_claim(context, other_values, 0.7, 1.1, norm_of_q).op.digest,
                         kernel_gap_claim(context, modes, 0.7, 1.11, norm_of_q).op.digest};
  EXPECT_EQ(digests.size(), 4);
}

// The forger has watched an honest run with the same seed. From a degenerate level it removes a vector that
// is orthogonal to the random starts of that run.
TEST(ForgedModes, DoNotPassForAllOfALevel) {
  CoarseBackend watched(one_thread(GaugeField({2, 2, 2, 2})));
  watched.stated = one_thread(GaugeField({2, 2, 2, 2}))->rounding(Precision::full);
  const Algebra<double> algebra(watched);
  const auto level = Workspace<double>(watched, {}).kernel_search().certify({48, 48, 0, 1e-13}).modes;
  const auto certify = [&](std::uint64_t seed, const Block& vectors) {
    Context<double> context(watched, {.seed = seed});
    const auto modes =
        enclose_kernel_modes<double>(algebra, {algebra.copy(vectors), std::vector(vectors.size(), 0.6)});
    return certify_kernel_gap(context, modes, 0.61, 1.2, norm_from_links(watched)).has_value();
  };
  const Block& all = level->basis.vectors();
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    ASSERT_TRUE(certify(seed, all));
    const Block starts = watched.random(4, RandomStream(watched.streams.back()));
    const Block seen = algebra.approx_orthonormal(algebra.times(all, watched.gram(all, starts)));
    const Block hidden = algebra.approx_orthonormal(algebra.slice(all, 0, 1), seen);
    const Block forged = algebra.approx_orthonormal(algebra.copy(all), hidden);
    ASSERT_EQ(forged.size(), all.size() - 1);
    EXPECT_FALSE(certify(seed, forged));
  }
}

TEST_F(KernelBounds, GapNeedsItsNumbersInOrder) {
  Context<double> trusting(*sharp, {.assurance = Assurance::estimated});
  const auto certify = [&](double edge, double next) {
    return certify_kernel_gap(trusting, good().modes, edge, next, Seal::on(KernelNorm{6.5}));
  };
  const auto gap = certify(0.7, 1.1).value_or(stated_gap);
  EXPECT_TRUE(gap->count == good().modes->basis.size() && gap->edge == 0.7 && gap->norm == 6.5);
  for (const auto& [edge, next] : {std::pair{-0.7, 1.1}, {0.7, -1.1}, {1.2, 1.1}, {0.7, 7.0}, {6.9, 7.0}})
    EXPECT_FALSE(certify(edge, next));
}

TEST_F(KernelBounds, Projectors) {
  const auto modes = stated_modes();
  const auto error = bound_projector_error(modes, stated_gap);
  Exact plus = 0;
  Exact minus = 0;
  Exact flip = 0;
  Exact tilt = 0;
  for (int k = 0; k < 4; ++k) {
    const Exact other_sign = std::abs(Exact(values[k])) + std::abs(values[values[k] > 0 ? 1 : 0]) - radius;
    const Exact rest = Exact(1.1) - std::abs(values[k]);
    EXPECT_TRUE(is_below(error->distances.at(k), std::min(other_sign, rest)));
    (values[k] > 0 ? plus : minus) += squared(residuals[k] / std::min(other_sign, rest));
    flip += squared(2 * residuals[k] / other_sign);
    tilt += squared(residuals[k] / rest);
  }
  const Exact least = 1 - Exact(modes->basis.defect());
  EXPECT_TRUE(is_above(error->kappa_plus, std::sqrt(plus / least)));
  EXPECT_TRUE(is_above(error->kappa_minus, std::sqrt(minus / least)));
  EXPECT_TRUE(is_above(error->flip, std::sqrt(flip)));
  EXPECT_TRUE(is_above(error->tilt, std::sqrt(tilt / least)));
  EXPECT_TRUE(is_below(error->least_modulus, Exact(values[0]) - radius));
}

TEST_F(KernelBounds, ModesMustBeClearOfZeroAndOfTheRest) {
  for (const KernelGap gap : {KernelGap{3, 1.1, 6}, {5, 1.1, 6}, {4, 0.91, 6}}) {
    EXPECT_UNDECIDED(bound_projector_error(stated_modes(), Seal::on(gap)), "from the rest");
    EXPECT_UNDECIDED(certify_kernel_spectrum(stated_modes(0), Seal::on(gap)), "from the rest");
  }
  for (const double lowest : {radius, -radius, 0.0})
    EXPECT_UNDECIDED(bound_projector_error(stated_modes(lowest), stated_gap), "from zero");
}

TEST_F(KernelBounds, Spectrum) {
  const auto modes = stated_modes();
  const auto spectrum = certify_kernel_spectrum(modes, stated_gap);
  EXPECT_TRUE(spectrum->norm_upper == 6 && spectrum->gap == 1.1 && spectrum->residual == radius);
  for (int k = 0; k < 4; ++k)
    EXPECT_TRUE(spectrum->eigenvalues.at(k).value == values[k] && spectrum->eigenvalues[k].bound == radius);
  EXPECT_EQ(spectrum->kappa_plus, bound_projector_error(modes, stated_gap)->kappa_plus);
  EXPECT_EQ(spectrum->kappa_minus, bound_projector_error(modes, stated_gap)->kappa_minus);
  EXPECT_EQ(certify_kernel_spectrum(stated_modes(0), stated_gap)->kappa_plus, HUGE_VAL);
}

TEST_F(KernelBounds, ErrorOfTheSignFunction) {
  const FixedSign one(context, stated_modes(), stated_gap, 0.01);
  const Exact defect = one.modes()->basis.defect();
  EXPECT_EQ(one.signs(), (std::vector<double>{1, -1, -1, 1}));
  EXPECT_TRUE(is_below(one.eps(), squared(1.1 / 6.0L)));
  EXPECT_TRUE(is_above(one.mode_error(),
                       2 * std::sqrt(1 + defect) * one.projector_error().flip + defect * (1 + defect)));

  const auto minmax = sign_polynomial<double>(0.9 * one.eps(), 0.01);
  const auto polynomial = one.bound(minmax);
  const Exact leak = one.projector_error().tilt + defect;
  Exact inside = 0;
  for (int k = 0; k <= minmax->degree(); ++k) {
    const Exact power = std::sqrt(Exact(minmax->eps)) * std::pow(growth_at(minmax->eps, 0), k);
    inside += power * std::abs(minmax->coefficients[k]);
    EXPECT_TRUE(is_above(polynomial->step_weights.at(k), 1 + leak * power));
    EXPECT_EQ(polynomial->series.coefficients(k, 0), minmax->coefficients[k]);
  }
  EXPECT_TRUE(is_above(polynomial->error,
                       Exact(minmax->delta_upper) + one.mode_error() + (1 + inside) * leak * leak));
  EXPECT_TRUE(is_above(polynomial->norm, 1 + Exact(minmax->delta_upper) + inside * leak));
  EXPECT_UNDECIDED(one.bound(sign_polynomial<double>(1.001 * one.eps(), 0.01)), "does not cover");
  EXPECT_UNDECIDED(sign().apply(ball(1), polynomial), "other low modes");
}

TEST_F(KernelBounds, RoundingOfTheSignFunction) {
  const auto& polynomial = sign().polynomial;
  const Basis& basis = sign().modes()->basis;
  const double bound = sign().gap()->norm;
  const Enclosure x = ball(2);
  const Enclosure rest = algebra.project_out(basis, exact(x.centre));
  Enclosure y = algebra.kernel(Enclosure(backend.series(polynomial->series, rest.centre, nullptr)));
  y = algebra.project_out(
      basis, algebra.sum({1 / bound, 2 * coarse.unit / bound}, std::move(y), {0}, exact(x.centre)));
  y = algebra.add_projection(std::move(y), basis, sign().signs(), exact(x.centre));

  const Enclosure approximation = sign().apply_approximation(x, polynomial);
  const Enclosure image = sign().apply(x, polynomial);
  EXPECT_EQ(distance(image.centre, y.centre), 0);
  for (int j = 0; j < 2; ++j) {
    Exact total =
        y.radii[j] + Exact(polynomial->norm) * rest.radii[j] + (1 + Exact(polynomial->error)) * x.radii[j];
    for (int k = 0; k <= polynomial->degree(); ++k)
      total += Exact(polynomial->step_weights[k]) * backend.step_error(k, j);
    EXPECT_TRUE(is_above(approximation.radii[j], total));
    EXPECT_TRUE(is_above(image.radii[j],
                         approximation.radii[j] + Exact(polynomial->error) * algebra.upper_norms(x)[j]));
  }
}

}  // namespace
}  // namespace epsqcd::testing
