#include "core/lattice/algebra.hpp"

#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class EnclosedAlgebra : public Derivation {
 protected:
  static constexpr Exact u = coarse.unit;
  static constexpr Exact w = coarse.underflow;

  [[nodiscard]] static Exact basis_norm(const Basis& v) { return std::sqrt(1 + Exact(v.defect())); }
  [[nodiscard]] static Exact coefficient_error(const Basis& v, Exact length) {
    return std::sqrt(Exact(v.size())) * (coarse.sum * basis_norm(v) * length + w * w);
  }
  /// The rounding of y + V c in column j.
  [[nodiscard]] static Exact product_rounding(const Basis& v, Exact length, const Matrix<double>& c, int j) {
    for (int i = 0; i < v.size(); ++i) length += size_of(c(i, j)) * basis_norm(v);
    return 4 * (v.size() + 1) * u * length + w;
  }
};

TEST_F(EnclosedAlgebra, Norms) {
  const Enclosure x = ball(2);
  for (int j = 0; j < 2; ++j) {
    const Exact computed = backend.dots(x.centre, x.centre)[j];
    const Interval found = algebra.norms(x.centre)[j];
    EXPECT_TRUE(is_above(found.upper(), std::sqrt((computed + w * w) / (1 - Exact(coarse.sum)))));
    EXPECT_TRUE(is_below(found.lower(), std::sqrt((computed - w * w) / (1 + Exact(coarse.sum)))));
    EXPECT_TRUE(is_above(algebra.upper_norms(x)[j], norm(x.centre, j) + x.radii[j]));
  }
  Enclosure wider = algebra.copy(x);
  widen(wider, 1, {0.1, 0.2});
  EXPECT_TRUE(is_above(wider.radii[1], x.radii[1] + Exact(0.2)));
  EXPECT_TRUE(is_above(root_sum_square({3, 4}).upper(), 5));
  EXPECT_TRUE(is_above(modulus(std::complex(3.0, -4.0)).upper(), 5));
}

TEST_F(EnclosedAlgebra, Sum) {
  const Enclosure x = ball(2);
  const Enclosure y = ball(2, 0.6);
  const Enclosure sum = algebra.sum({-1.5, 0.01}, algebra.copy(x), {0.7, 0.02}, y);
  for (int j = 0; j < 2; ++j) {
    const auto term = [&](Exact a, Exact error, const Enclosure& z) {
      return (a + error) * z.radii[j] + (error + 4 * a * u) * norm(z.centre, j);
    };
    EXPECT_TRUE(is_above(sum.radii[j], term(1.5, 0.01, x) + term(0.7, 0.02, y) + w));
  }
  Block expected = algebra.copy(x.centre);
  algebra.combine(-1.5, expected, 0.7, y.centre);
  EXPECT_EQ(distance(sum.centre, expected), 0);
}

TEST_F(EnclosedAlgebra, ResidualNorms) {
  const Enclosure image = ball(1);
  const Block vectors = random(1, 0.8);
  Block residual = algebra.copy(image.centre);
  algebra.combine(1, residual, 0.4, vectors);
  const Exact radius = image.radii[0] + 4 * u * (norm(image.centre, 0) + 0.4 * norm(vectors, 0)) + w;
  EXPECT_TRUE(
      is_above(algebra.residual_norms(algebra.copy(image), {-0.4}, vectors)[0], norm(residual, 0) + radius));
}

TEST_F(EnclosedAlgebra, Kernel) {
  const Enclosure x = ball(1);
  EXPECT_TRUE(is_above(algebra.kernel(x).radii[0], Exact(backend.kernel_norm_limit()) * x.radii[0] +
                                                       coarse.kernel * norm(x.centre, 0) + w));
}

TEST_F(EnclosedAlgebra, DefectOfABasis) {
  const Basis v = skew_basis(3);
  const Matrix<double> gram = backend.gram(v.vectors(), v.vectors());
  Exact deviation = 0;
  Exact trace = 0;
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 3; ++i) deviation += squared(size_of(gram(i, j) - (i == j ? 1.0 : 0.0)));
    trace += squared(norm(v.vectors(), j));
  }
  EXPECT_TRUE(is_above(v.defect(), std::sqrt(deviation) + coarse.sum * trace + 3 * w * w));
  EXPECT_TRUE(is_above(v.norm().upper(), basis_norm(v)));
  EXPECT_TRUE(is_below(v.least().lower(), std::sqrt(1 - Exact(v.defect()))));
  EXPECT_LT(algebra.basis(random(1, std::sqrt(1.49))).defect(), 0.5);
  EXPECT_UNDECIDED(algebra.basis(random(1, std::sqrt(1.5))), "not orthonormal");
}

TEST_F(EnclosedAlgebra, Products) {
  const Basis v = skew_basis(3);
  const Enclosure x = ball(3);
  const Enclosure y = ball(2);
  const Matrix<double> c = some_matrix(3, 2);
  const Enclosure with_basis = algebra.add_product(algebra.copy(y), v, c);
  const Enclosure with_balls = algebra.add_product(algebra.copy(y), x.centre, x.radii, c);
  for (int j = 0; j < 2; ++j) {
    EXPECT_TRUE(is_above(with_basis.radii[j], y.radii[j] + product_rounding(v, norm(y.centre, j), c, j)));
    Exact radius = y.radii[j] + 16 * u * norm(y.centre, j) + w;
    for (int i = 0; i < 3; ++i) radius += size_of(c(i, j)) * (x.radii[i] + 16 * u * norm(x.centre, i));
    EXPECT_TRUE(is_above(with_balls.radii[j], radius));
  }
  Block expected = algebra.copy(y.centre);
  backend.add_product(expected, v.vectors(), c);
  EXPECT_EQ(distance(with_basis.centre, expected), 0);
}

TEST_F(EnclosedAlgebra, Projections) {
  const Basis v = skew_basis(3);
  const Enclosure x = ball(1);
  const Enclosure y = ball(1, 0.5);
  const Exact length = norm(x.centre, 0);
  const Exact inexact = coefficient_error(v, length);
  Matrix<double> c = backend.gram(v.vectors(), x.centre);
  EXPECT_TRUE(is_above(algebra.project_out(v, algebra.copy(x)).radii[0],
                       x.radii[0] + basis_norm(v) * inexact + product_rounding(v, length, c, 0)));
  const Exact overlaps = std::hypot(size_of(c(0, 0)), size_of(c(1, 0)), size_of(c(2, 0)));
  EXPECT_TRUE(is_above(algebra.projection_norms(v, x)[0],
                       (overlaps + inexact) / std::sqrt(1 - Exact(v.defect())) + x.radii[0]));
  EXPECT_EQ(algebra.projection_norms({}, x)[0], 0);

  const std::vector weights{0.5, -2.5, 1.0};
  for (int i = 0; i < 3; ++i) c(i, 0) *= weights[i];
  const Exact coefficients = basis_norm(v) * x.radii[0] + inexact + u * (basis_norm(v) * length + inexact);
  EXPECT_TRUE(is_above(
      algebra.add_projection(algebra.copy(y), v, weights, x).radii[0],
      y.radii[0] + 2.5 * basis_norm(v) * coefficients + product_rounding(v, norm(y.centre, 0), c, 0)));
}

// The stated errors are those of full precision, which fields in single precision would exceed.
TEST_F(EnclosedAlgebra, RefusesOrWidensFieldsInLowPrecision) {
  const auto low = [&] { return Enclosure(algebra.convert(random(1), Precision::low)); };
  EXPECT_UNDECIDED(algebra.norms(low().centre), "full precision");
  EXPECT_UNDECIDED(algebra.kernel(low()), "full precision");
  EXPECT_UNDECIDED(algebra.sum({1}, low(), {1}, low()), "full precision");
  EXPECT_UNDECIDED(algebra.project_out({}, low()), "full precision");
  EXPECT_UNDECIDED(algebra.residual_norms(low(), {1}, low().centre), "full precision");
  EXPECT_UNDECIDED(algebra.add_product(low(), low().centre, {}, some_matrix(1, 1)), "full precision");
  EXPECT_EQ(algebra.basis(low().centre).vectors().precision(), Precision::full);
}

TEST_F(EnclosedAlgebra, RefusesBlocksThatDoNotMatch) {
  EXPECT_THROW((void)algebra.sum({1}, ball(2), {1}, ball(1)), InputError);
  EXPECT_THROW((void)algebra.residual_norms(ball(2), {1}, random(2)), InputError);
  EXPECT_THROW((void)algebra.add_product(ball(2), random(2), {}, some_matrix(1, 2)), InputError);
}

}  // namespace
}  // namespace epsqcd::testing
