#include "core/certify/premises/factorisation.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <optional>
#include <random>

#include <epsqcd/result.hpp>

#include "core/numerics/lapack.hpp"

namespace epsqcd {
namespace {

// B diag(signs) B^+ + shift, for a random B of small Gaussian integers with one column for each sign. It is
// exact before the shift. The upper triangle and the imaginary part of the diagonal hold NaN.
Matrix<double> congruent_to(int size, const std::vector<int>& signs, double shift, int seed) {
  std::mt19937 random(seed);
  const int rank = static_cast<int>(signs.size());
  Matrix<double> plain(size, rank);
  Matrix<double> scaled(size, rank);
  for (int j = 0; j < rank; ++j) {
    for (int i = 0; i < size; ++i) {
      plain(i, j).real(static_cast<double>(random() % 19) - 9);
      plain(i, j).imag(static_cast<double>(random() % 19) - 9);
      scaled(i, j) = plain(i, j) * static_cast<double>(signs[j]);
    }
  }
  Matrix<double> a = lapack::product(scaled, lapack::Factor(plain).adjoint());
  for (int j = 0; j < size; ++j) {
    a(j, j) = {a(j, j).real() + shift, std::nan("")};
    for (int i = 0; i < j; ++i) a(i, j) = std::nan("");
  }
  return a;
}

Matrix<double> scaled_by(Matrix<double> a, int exponent) {
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = j; i < a.rows(); ++i) a(i, j) *= std::ldexp(1.0, exponent);
  }
  return a;
}

std::vector<int> numbers_from(int first, int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

// Of a matrix without eigenvalues of a smaller modulus. Its rows are eliminated in two turns.
std::optional<int> prove_signature(const Matrix<double>& a, double least_modulus, int first_turn = 0) {
  FrontalFactors factors(a.rows());
  try {
    const Front rest = factors.eliminate({numbers_from(0, a.rows()), a}, first_turn);
    EXPECT_TRUE(factors.eliminate(rest, a.rows() - first_turn).variables.empty());
  } catch (const Undecided&) {
    return std::nullopt;
  }
  EXPECT_EQ(factors.positive() + factors.negative(), a.rows());
  if (!(factors.error().upper() < least_modulus)) return std::nullopt;
  return factors.positive() - factors.negative();
}

TEST(PositiveDefinite, ProvesALeastEigenvalueThatExceedsTheError) {
  for (const int size : {1, 2, 17, 300}) {
    const auto a = congruent_to(size, std::vector(size - 1, 1), 0x1p-10, size);
    EXPECT_TRUE(prove_positive_definite({a, 0.99 * 0x1p-10})) << size;
    EXPECT_FALSE(prove_positive_definite({a, 0x1p-10})) << size;
  }
}

TEST(PositiveDefinite, RefusesSingularMatricesThatPlainCholeskyAccepts) {
  int accepted = 0;
  for (int seed = 0; seed < 200; ++seed) {
    const int size = 2 + seed % 40;
    auto a = congruent_to(size, std::vector(size - 1, 1), 0, seed);
    for (const int exponent : {0, -1060, -1030, -1000, 900, 1010}) {
      EXPECT_FALSE(prove_positive_definite({scaled_by(a, exponent), 0})) << seed << " " << exponent;
    }
    for (int i = 0; i < size; ++i) a(i, i).imag(0);
    accepted += lapack::cholesky(a) ? 1 : 0;
  }
  EXPECT_GT(accepted, 0);
}

TEST(PositiveDefinite, RefusesIndefiniteMatrices) {
  for (const double shift : {-0x1p-36, -1.0}) {
    EXPECT_FALSE(prove_positive_definite({congruent_to(100, std::vector(99, 1), shift, 1), 0}));
  }
}

TEST(Factorisations, ProveNothingAboutUnusableInput) {
  const auto good = congruent_to(150, std::vector(150, 1), 1, 2);
  ASSERT_TRUE(prove_positive_definite({good, 0}));
  ASSERT_EQ(prove_signature(good, 1), 150);
  for (const double bad : {std::nan(""), HUGE_VAL, -HUGE_VAL}) {
    for (const auto& [i, j] : {std::pair{0, 0}, {149, 149}, {149, 0}, {80, 79}}) {
      auto a = good;
      a(i, j) = bad;
      EXPECT_FALSE(prove_positive_definite({a, 0}));
      EXPECT_FALSE(prove_signature(a, 1));
    }
    EXPECT_FALSE(prove_positive_definite({good, bad}));
  }
  EXPECT_FALSE(prove_positive_definite({good.part(0, 0, 3, 2), 0}));
}

TEST(Signature, FollowsSylvestersLaw) {
  for (const int size : {0, 1, 2, 3, 50, 193, 420}) {
    std::vector<int> signs(size);
    int expected = 0;
    for (int k = 0; k < size; ++k) expected += signs[k] = k % 5 < 2 ? 1 : -1;
    const auto a = congruent_to(size, signs, 0, size);
    auto vectors = a;
    for (int i = 0; i < size; ++i) vectors(i, i).imag(0);
    double least = 1;
    for (const double value : lapack::diagonalise(vectors)) least = std::min(least, std::abs(value) / 2);
    for (const int first_turn : {0, size / 3, size / 2})
      EXPECT_EQ(prove_signature(a, least, first_turn), expected) << size << " " << first_turn;
  }
}

// A zero diagonal allows only 2x2 pivots; the first row shifts them across the edge of a panel.
TEST(Signature, CountsTwoByTwoPivots) {
  constexpr int half = 150;
  const auto block = congruent_to(half, std::vector(half, 1), 1, 3);
  Matrix<double> a(2 * half + 1, 2 * half + 1);
  a(0, 0) = -2;
  for (int j = 0; j < half; ++j) {
    for (int i = 0; i < half; ++i) {
      const auto entry = i == j ? block(i, i).real() : i > j ? block(i, j) : std::conj(block(j, i));
      a(1 + half + i, 1 + j) = std::complex<double>(0, 1) * entry;
    }
  }
  EXPECT_EQ(prove_signature(a, 1), -1);
}

// The matrix is singular, so any answer would be wrong.
TEST(Signature, IsEmptyWhereRoundingHidesASign) {
  for (int seed = 0; seed < 100; ++seed) {
    std::vector<int> signs(1 + seed % 30, 1);
    for (std::size_t k = 0; k < signs.size(); k += 2) signs[k] = -1;
    const auto a = congruent_to(static_cast<int>(signs.size()) + 1, signs, 0, seed);
    EXPECT_FALSE(prove_signature(a, 1e-20));
    EXPECT_FALSE(prove_signature(a, 1e-20, a.rows() / 2));
    EXPECT_FALSE(prove_signature(scaled_by(a, -1060), 1e-320));
  }
}

}  // namespace
}  // namespace epsqcd
