// The draws, the random start and the matrix of an operator.
#include <numbers>
#include <set>

#include "core/certify/premises/overlap_bound.hpp"
#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

class Premises : public Derivation {
 protected:
  /// factor x, with this much added to each radius.
  [[nodiscard]] HermitianOperator multiple(double factor, double radius,
                                           Sector sector = Sector::whole) const {
    return {sector, [=, this](Enclosure x) {
              algebra.combine(factor, x.centre, 0, x.centre);
              for (double& one : x.radii) one += radius;
              return x;
            }};
  }
};

TEST_F(Premises, SharesAddUpToTheBudget) {
  Draws draws(1, {}, 1e-12);
  EXPECT_EQ(draws.spent(), 0);
  Exact sum = 0;
  for (int n = 1; n <= 1000; ++n) {
    const Draw draw = draws.next({});
    ASSERT_EQ(draw.stream.purpose, Purpose::certifying);
    ASSERT_TRUE(is_below(draw.probability, 8 * Exact(1e-12) / ((n + 7) * (n + 8))));
    ASSERT_TRUE(is_above(draws.spent(), sum += draw.probability));
  }
  EXPECT_LT(draws.spent(), 1e-12);
}

TEST_F(Premises, EveryInputChangesTheRandomVectors) {
  std::set<std::array<float, 24>> seen;
  const auto expect_fresh = [&](const RandomStream& stream) {
    EXPECT_TRUE(seen.insert(random_site(stream, 0, 0)).second);
  };
  Draws first(1, {}, 0.1);
  expect_fresh(first.next({}).stream);
  expect_fresh(first.next({}).stream);
  expect_fresh(Draws(2, {}, 0.1).next({}).stream);
  for (int word = 0; word < 4; ++word) {
    Digest other{};
    other[word] = 1;
    expect_fresh(Draws(1, other, 0.1).next({}).stream);
    expect_fresh(Draws(1, {}, 0.1).next(other).stream);
    expect_fresh({.offset = other});
  }
  const auto test = [&](const Claim& claim) {
    Context<double> fresh(backend, {});
    (void)certify_by_random_start(fresh, claim);
    expect_fresh(backend.streams.back());
  };
  Claim claim{"test", multiple(0, 0), 0, 1, 2};
  test(claim);
  claim.threshold = 3;
  test(claim);
  claim.op.sector = Sector::plus;
  test(claim);
  claim.op.digest[0] = 1;
  test(claim);
}

TEST_F(Premises, DigestsTakeInEveryNumber) {
  std::set<Digest> seen;
  const auto expect_fresh = [&](const Digest& digest) { EXPECT_TRUE(seen.insert(digest).second); };
  GaugeField field(dims);
  expect_fresh(one_thread(field)->kernel_digest());
  expect_fresh(one_thread(field, {0.5})->kernel_digest());
  expect_fresh(one_thread(field, {.time_boundary = TimeBoundary::antiperiodic})->kernel_digest());
  expect_fresh(one_thread(GaugeField({2, 2, 2, 3}))->kernel_digest());
  expect_fresh(one_thread(GaugeField({2, 2, 3, 2}))->kernel_digest());
  field.link(15, 3)[8].imag(1e-300);
  expect_fresh(one_thread(field)->kernel_digest());
  field.link(15, 3)[8].imag(-0.0);
  EXPECT_TRUE(seen.contains(one_thread(field)->kernel_digest()));

  std::vector fields(2, QuarkField<double>(192));
  for (const int entry : {0, 11, 100, 191}) {
    for (auto& column : fields) {
      column[entry] += std::complex(0.0, 1e-300);
      expect_fresh(algebra.digest(backend.import_fields(fields)));
    }
  }
  KernelSeries<double> series{6, 0.1, Table<double>(2, 1)};
  expect_fresh(digest_of(series));
  for (double* number : {&series.norm, &series.eps, &series.coefficients(0, 0), &series.coefficients(1, 0)}) {
    *number += 0.01;
    expect_fresh(digest_of(series));
  }
}

TEST_F(Premises, ImprobableOverlap) {
  for (const int count : {2, 4, 10}) {
    for (const double probability : {1e-3, 1e-13, 1e-100}) {
      const auto chance = [count](Exact r) {
        return std::pow(std::numbers::pi_v<Exact> * r * r / 2, count) / std::tgamma(count + 1);
      };
      EXPECT_LE(chance(improbable_overlap(count, probability)), probability);
      EXPECT_GT(chance(1.02 * improbable_overlap(count, probability)), probability);
    }
  }
  // A probability at which a length of the search is right to the last bits.
  const double length = improbable_overlap(2, 1e-13);
  const Exact chance = squared(std::numbers::pi_v<Exact> * length * length / 2) / 2;
  EXPECT_LT(improbable_overlap(2, static_cast<double>(chance * (1 - 2e-16))), length);
  EXPECT_EQ(improbable_overlap(2, 0), 0);
  EXPECT_TRUE(is_above(grid_error(4, 100).upper(), 0x1p-24 * std::sqrt(800.0L)));
}

TEST_F(Premises, OverlapBoundFollowsTheRecursion) {
  OverlapBound bound(2, 0.01);
  Exact q = 1;
  Exact product = 1;
  Exact carried = 0;
  Exact slack = 0.01;
  for (const auto& [scale, diagonal, coupling, error] :
       {std::array{1.5, 0.3, 0.0, 0.02}, {2.5, 0.4, 0.6, 0.03}, {0.9, -0.2, 0.4, 0.05}}) {
    ASSERT_TRUE(bound.step(scale, diagonal, coupling, error));
    carried = Exact(scale) * coupling / q * carried + error;
    q = scale * (2 - Exact(diagonal)) - Exact(scale) * coupling / q;
    slack += carried / (product *= q);
    EXPECT_TRUE(is_above(bound.given(3), 3 / product + slack));
  }
  EXPECT_FALSE(OverlapBound(2, 0).step(1, 2, 0, 0));
  EXPECT_FALSE(OverlapBound(2, 0).step(-1, 3, 0, 0));
  EXPECT_FALSE(OverlapBound(2, 0).step(1, 1, -1, 0));
  // The growth here is 2^-52, and outward rounding must not make more of it.
  OverlapBound narrow(1 + 0x1p-49, 0);
  EXPECT_TRUE(narrow.step(1, 1, 0, 0));
  EXPECT_GE(narrow.given(1), 0x1p49);
}

// With B = 0 the first step decides: it scales by 1e7, and leaves a bound of (grid + error / threshold).
TEST_F(Premises, RandomStartCountsTheErrorsOfTheOperatorAndOfTheGrid) {
  const double limit = improbable_overlap(2, 1e-12 / 9);
  const auto accepts = [&](Exact radius) {
    Context<double> fresh(*sharp, {});
    return establish(fresh, {"test", multiple(0, static_cast<double>(radius)), 0, 1, 2});
  };
  const Exact decisive = 2 * (limit - grid_error(2, 192).upper()) / std::sqrt(2.0L);
  EXPECT_TRUE(accepts(decisive * (1 - 1e-6)));
  EXPECT_FALSE(accepts(decisive * (1 + 1e-6)));
}

TEST_F(Premises, AClaimIsTestedAtTheAssuranceAskedFor) {
  for (const Assurance assurance : {Assurance::estimated, Assurance::probable, Assurance::proved}) {
    Context<double> one(*sharp, {.assurance = assurance});
    EXPECT_TRUE(establish(one, {"test", multiple(1, 0), 0, 1, 1.01}));
    EXPECT_EQ(establish(one, {"test", multiple(1.02, 0), 0, 1, 1.01}), assurance == Assurance::estimated);
    EXPECT_FALSE(establish(one, {"test", multiple(1, 0), 0, 1.02, 1.01}));
    EXPECT_EQ(one.draws().spent() > 0, assurance == Assurance::probable);
    EXPECT_EQ(one.failure_probability(), assurance == Assurance::estimated ? 1 : one.draws().spent());
  }
}

TEST_F(Premises, MatrixOfAnOperator) {
  // The columns are made in batches, and the last is not full on this lattice.
  const auto odd = one_thread(GaugeField({3, 3, 2, 2}));
  const Matrix<double> twice =
      enclose_matrix(Context<double>(*odd, {}),
                     {Sector::minus,
                      [&](Enclosure x) {
                        EXPECT_EQ(std::ranges::min(Algebra<double>(*odd).approx_norms(x.centre)), 1);
                        Algebra<double>(*odd).combine(2, x.centre, 0, x.centre);
                        return x;
                      }},
                     "test")
          .entries;
  EXPECT_EQ(twice(215, 215), 2.0);

  for (const Sector sector : {Sector::plus, Sector::minus, Sector::whole}) {
    const Basis v = skew_basis(1, sector);
    const HermitianOperator projector{sector, [&](const Enclosure& x) {
                                        return algebra.add_projection(
                                            Enclosure(backend.zeros(x.centre.size(), Precision::full)), v,
                                            {1}, x);
                                      }};
    QuarkField<double> entries = backend.export_fields(v.vectors())[0];
    std::erase(entries, 0.0);
    const Matrix<double> matrix = enclose_matrix(context, projector, "test").entries;
    ASSERT_EQ(matrix.rows(), entries.size());
    for (int j = 0; j < matrix.rows(); ++j) {
      for (int i = 0; i < matrix.rows(); ++i)
        ASSERT_LT(std::abs(matrix(i, j) - entries[i] * std::conj(entries[j])), 1e-16);
    }
  }
  backend.stated = {};
  for (const auto& [factor, radius] : {std::pair{3.0, 1e-16}, {0.0, 0.0}}) {
    const Exact column = radius + factor * 0x1p-53L + 1e-150;
    const double error = enclose_matrix(context, multiple(factor, radius, Sector::plus), "test").error;
    EXPECT_GE(error, std::sqrt(2.0L * 96) * column);
    EXPECT_LE(error, std::sqrt(2.0L * 96) * column * 1.001);
  }
}

}  // namespace
}  // namespace epsqcd::testing
