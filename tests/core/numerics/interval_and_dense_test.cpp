#include <gtest/gtest.h>

#include <epsqcd/reference.hpp>
#include <random>

#include "core/numerics/dense.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

bool contains(Interval interval, const Multiprecision& exact) {
  return interval.lower() <= exact && exact <= interval.upper();
}

TEST(Interval, ContainsTheResultsOfMpfr) {
  const DigitsScope scope(100);
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    // Every third trial reaches overflow and denormals.
    const int range = trial % 3 == 0 ? 1023 : 3;
    const auto draw = [&] {
      return std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random),
                        std::uniform_int_distribution(-range - range / 20, range)(random));
    };
    const auto [a_lower, a_upper] = std::minmax<double>({draw(), draw()});
    const auto [b_lower, b_upper] = std::minmax<double>({draw(), draw()});
    const Interval a(a_lower, a_upper);
    const Interval b(b_lower, b_upper);
    for (const Multiprecision x : {a_lower, a_upper, a_lower / 2 + a_upper / 2}) {
      ASSERT_TRUE(contains(abs(a), abs(x)) && contains(square(a), x * x) && contains(-a, -x));
      ASSERT_TRUE(x < 0 || contains(sqrt(a), sqrt(x)));
      ASSERT_TRUE(contains(Interval::around(Multiprecision(x / 3)), x / 3));
      for (const Multiprecision y : {b_lower, b_upper}) {
        ASSERT_TRUE(contains(a + b, x + y) && contains(a - b, x - y) && contains(a * b, x * y));
        ASSERT_TRUE(contains(max(a, b), std::max(x, y)) && contains(min(a, b), std::min(x, y)));
        ASSERT_TRUE(contains(b, 0) ? std::isnan((a / b).upper()) : contains(a / b, x / y));
      }
    }
  }
}

TEST(Interval, NeverLosesANan) {
  const Interval nan = Interval(1) / Interval(-1, 1);
  for (const Interval x : {nan + 1, 1 - nan, nan * 0, 1 / nan, abs(nan), sqrt(nan), max(nan, 1), max(1, nan),
                           min(1, nan), sqrt(Interval(-2, -1)), Interval(2, 1), rounding_growth(4, 0.25)}) {
    EXPECT_TRUE(std::isnan(x.lower()) && std::isnan(x.upper()));
  }
}

TEST(Interval, BoundsTheGrowthOfRounding) {
  const DigitsScope scope(100);
  for (const int count : {1, 7, 100000}) {
    EXPECT_GE(rounding_growth(count, 0x1p-24).upper(), pow(Multiprecision(1 - 0x1p-24), -count) - 1);
  }
}

template <class Real>
void expect_diagonalisation() {
  constexpr int size = 9;
  std::mt19937_64 random(2);
  std::uniform_real_distribution uniform(-1.0, 1.0);
  Matrix<Real> lower(size, size);
  Matrix<Real> full(size, size);
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) {
      full(i, j) = lower(i, j) = std::complex<Real>(uniform(random), i == j ? 0 : uniform(random));
      full(j, i) = std::conj(lower(i, j));
    }
  }
  const auto [values, vectors] = approx_eigensystem(lower);
  EXPECT_TRUE(std::is_sorted(values.begin(), values.end()));
  const auto gram = product(adjoint(vectors), vectors);
  const auto diagonal = negated(product(adjoint(vectors), product(full, vectors)));
  // The backward error of the QR algorithm is a modest multiple of size * unit * norm, and norm < 2 size.
  const double tolerance = 10 * size * size * unit_roundoff<Real>();
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) {
      EXPECT_LT(std::sqrt(to_double(std::norm(gram(i, j) - Real(i == j ? 1 : 0)))), tolerance);
      EXPECT_LT(std::sqrt(to_double(std::norm(diagonal(i, j) + (i == j ? values[i] : Real(0))))), tolerance);
    }
  }
  EXPECT_TRUE(approx_eigensystem(Matrix<Real>()).values.empty());
  lower(3, 1) = Real(std::nan(""));
  EXPECT_THROW((void)approx_eigensystem(lower), Undecided);
}

TEST(Dense, DiagonalisesInDouble) { expect_diagonalisation<double>(); }

TEST(Dense, DiagonalisesInMultiprecision) {
  const DigitsScope scope(40);
  EXPECT_LT(unit_roundoff<Multiprecision>(), 1e-40);
  expect_diagonalisation<Multiprecision>();
}

}  // namespace
}  // namespace epsqcd
