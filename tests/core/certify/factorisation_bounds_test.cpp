// The verified factorisations, on stand-ins for LAPACK whose factors are known and poor.
#include <numeric>
#include <random>

#include "tests/core/certify/derivation.hpp"

namespace epsqcd::testing {
namespace {

constexpr DenseArithmetic coarse_dense{.unit = 1e-6, .underflow = 1e-12};

Matrix<double> diagonal(const std::vector<double>& entries) {
  Matrix<double> a(static_cast<int>(entries.size()), static_cast<int>(entries.size()));
  for (int i = 0; i < a.rows(); ++i) a(i, i) = entries[i];
  return a;
}

TEST(FactorisationBounds, CholeskyGetsADiagonalThatIsLoweredByAllErrors) {
  static Matrix<double> given;
  DenseArithmetic arithmetic = coarse_dense;
  arithmetic.cholesky = [](Matrix<double>& a) {
    given = a;
    return true;
  };
  EXPECT_TRUE(prove_positive_definite({diagonal({1, 2, 4}), 0.01}, arithmetic));
  const Exact g = std::sqrt(2.0L) * growth(2 * 3 + 8, arithmetic.unit);
  const Exact w = 32 * 3 * (3 + 2) * (2 + 7) * Exact(arithmetic.underflow);
  EXPECT_TRUE(is_below(given(0, 0).real(), 1 - (g * (7 + w) / (1 - g) + w + 0.01), 1e-15));
  arithmetic.underflow = 1e-5;
  EXPECT_TRUE(prove_positive_definite({diagonal({1, 2, 4}), 0}, arithmetic));
  const Exact large = 32 * 3 * (3 + 2) * (2 + 7) * Exact(arithmetic.underflow);
  EXPECT_TRUE(is_below(given(2, 2).real(), 4 - (g * (7 + large) / (1 - g) + large)));
}

TEST(FactorisationBounds, CholeskyIsNotBelieved) {
  static std::complex<double> last;
  DenseArithmetic arithmetic;
  arithmetic.cholesky = [](Matrix<double>& a) {
    a = diagonal({1, 1});
    a(1, 1) = last;
    return true;
  };
  last = 1;
  EXPECT_TRUE(prove_positive_definite({diagonal({1, 1}), 0}, arithmetic));
  EXPECT_FALSE(prove_positive_definite({diagonal({1, -1}), 0}, arithmetic));
  EXPECT_FALSE(prove_positive_definite({diagonal({1, 1}), -1}, arithmetic));
  for (const std::complex<double> bad : {std::complex(0.0), {-1, 0}, {HUGE_VAL, 0}, {1, std::nan("")}}) {
    last = bad;
    EXPECT_FALSE(prove_positive_definite({diagonal({1, 1}), 0}, arithmetic));
  }
}

/// Random factors for the first `count` rows, and a matrix that they miss by a little. Rows `pair` and
/// `pair` + 1 form a block of D. Variable 2 i + 1 belongs to row i.
struct PoorFactors {
  static inline Matrix<double> l;
  static inline Matrix<double> d;
  static inline lapack::Pivoting pivoting;
  int count;
  Front front;
  Matrix<double> complement;
  std::vector<Exact> row_errors;

  PoorFactors(int n, int count, int pair, int seed)
      : count(count), front{{}, {n, n}}, complement(n - count, n - count), row_errors(n) {
    std::mt19937 random(seed);
    const auto draw = [&] {
      std::uniform_real_distribution uniform(-1.0, 1.0);
      const double real = uniform(random);
      return std::complex(real, uniform(random));
    };
    d = Matrix<double>(count, count);
    l = diagonal(std::vector(n, 1.0)).part(0, 0, n, count);
    pivoting = {std::vector<int>(count), std::vector<bool>(count), std::vector<std::complex<double>>(count)};
    pivoting.starts_pair[pair] = true;
    d(pair, pair + 1) = std::conj(d(pair + 1, pair) = pivoting.subdiagonal[pair] = {3, -2});
    for (int j = 0; j < count; ++j) {
      pivoting.order[j] = (j + 2) % count;
      d(j, j) = 2 + draw().real();
      for (int i = j + 1; i < n; ++i) l(i, j) = draw() / (1.0 * n);
    }
    const auto row = [count](int i) { return i < count ? pivoting.order[i] : i; };
    const Matrix<double> product = lapack::product(lapack::product(l, d), lapack::Factor(l).adjoint());
    const auto size = [](std::complex<double> z) { return std::abs(Exact(z.real())) + std::abs(z.imag()); };
    const Exact rounding = growth(2 * count + 8, coarse_dense.unit);
    std::vector<Exact> columns(n);
    Exact total = 1 + size(d(pair + 1, pair)) * 2;
    for (int j = 0; j < n; ++j) {
      front.variables.push_back(2 * j + 1);
      for (int i = j; i < n; ++i) {
        const std::complex<double> error = (j < count ? 1e-4 : 1) * (i == j ? draw().real() : draw());
        const std::complex<double> entry = (i == j ? product(i, j).real() : product(i, j)) + error;
        front.entries(row(j), row(i)) = std::conj(front.entries(row(i), row(j)) = entry);
        const Exact term = (j < count ? size(error) : 0) + rounding * size(entry);
        row_errors[row(i)] += term;
        row_errors[row(j)] += i == j ? 0 : term;
        if (j < count) columns[j] += size(l(i, j));
        if (j >= count) complement(i - count, j - count) = error;
      }
      front.entries(row(j), row(j)).imag(7);  // which must not count
      if (j < count) total += columns[j] + size(d(j, j));
    }
    for (int k = 0; k < count; ++k) {
      Exact weight = 0;
      for (int j = 0; j < count; ++j) weight += size(d(k, j)) * columns[j];
      for (int i = 0; i < n; ++i) row_errors[row(i)] += rounding * size(l(i, k)) * weight;
    }
    for (Exact& error : row_errors)
      error = error * (1 + growth(4 * n + 16, coarse_dense.unit)) +
              64 * squared(n * total) * coarse_dense.underflow;
  }

  [[nodiscard]] FrontalFactors stand_in() const {
    DenseArithmetic arithmetic = coarse_dense;
    arithmetic.factorise_indefinite = [](Matrix<double>& a) {
      for (int j = 0; j < a.columns(); ++j) {
        EXPECT_EQ(a(j, j).imag(), 0);
        for (int i = j; i < a.rows(); ++i) a(i, j) = i == j ? d(j, j) : l(i, j);
      }
      return pivoting;
    };
    return FrontalFactors(2 * front.entries.rows(), arithmetic);
  }
};

TEST(FactorisationBounds, TheErrorIsTheLargestRowSumOfAllFronts) {
  for (const auto& [n, count, pair, seeds] :
       {std::array{4, 4, 0, 6}, {5, 5, 2, 6}, {7, 5, 3, 6}, {196, 196, 191, 1}, {200, 195, 193, 1}}) {
    for (int seed = 0; seed < seeds; ++seed) {
      PoorFactors poor(n, count, pair, seed);
      FrontalFactors factors = poor.stand_in();
      const Front rest = factors.eliminate(poor.front, count);
      EXPECT_TRUE(is_above(factors.error().upper() * (1 + 1e-11), std::ranges::max(poor.row_errors), 1e-10));
      EXPECT_EQ(rest.entries.columns(), n - count);
      EXPECT_EQ(factors.negative(), 1);
      EXPECT_EQ(factors.positive(), count - 1);
      EXPECT_TRUE(std::ranges::equal(rest.variables, std::span(poor.front.variables).subspan(count)));
      for (int j = 0; j < n - count; ++j) {
        for (int i = j; i < n - count; ++i) EXPECT_LT(abs(rest.entries(i, j) - poor.complement(i, j)), 1e-14);
      }
      // The same rows again, on the variables in the opposite order.
      std::ranges::reverse(poor.front.variables);
      static_cast<void>(factors.eliminate(poor.front, count));
      Exact largest = 0;
      for (int i = 0; i < n; ++i)
        largest = std::max(largest, poor.row_errors[i] + poor.row_errors[n - 1 - i]);
      EXPECT_TRUE(is_above(factors.error().upper() * (1 + 1e-11), largest, 1e-10));
    }
  }
  // One entry leaves no rounding to hide the last bits of the bound.
  FrontalFactors one(1, coarse_dense);
  static_cast<void>(one.eliminate({{0}, diagonal({1})}, 1));
  EXPECT_TRUE(
      is_above(one.error().upper(), 2 * growth(10, 1e-6) * (1 + growth(20, 1e-6)) + 64 * 9 * Exact(1e-12)));
}

TEST(FactorisationBounds, JoiningAddsTheFrontsAndEliminatesWhatTheyShare) {
  Front a{{5, 2, 7}, diagonal({1, 3, 4})};
  a.entries(1, 0) = {1, 2};
  a.entries(2, 0) = {0, 3};
  a.entries(2, 1) = {4, 0};
  Front b{{2, 0}, diagonal({-5, 6})};
  b.entries(1, 0) = {0, -2};
  FrontalFactors factors(8);
  const Front rest = factors.join(a, b);
  EXPECT_EQ(factors.negative(), 1);
  EXPECT_EQ(factors.positive(), 0);
  EXPECT_EQ(rest.variables, (std::vector{0, 5, 7}));
  // The pivot is -2, and its column is -2i, 1 - 2i and 4.
  const std::vector<std::complex<double>> lower{8, {2, 1}, {0, 4}, 3.5, {2, 7}, 12};
  for (int j = 0, k = 0; j < 3; ++j) {
    for (int i = j; i < 3; ++i) EXPECT_EQ(rest.entries(i, j), lower[k++]) << i << " " << j;
  }
}

TEST(FactorisationBounds, PivotsAreNotBelieved) {
  const auto after = [](const auto& spoil) -> std::optional<int> {
    PoorFactors poor(4, 4, 1, 1);
    spoil(PoorFactors::pivoting, PoorFactors::d, poor.front.entries);
    FrontalFactors factors = poor.stand_in();
    try {
      static_cast<void>(factors.eliminate(poor.front, 4));
    } catch (const Undecided&) {
      return std::nullopt;
    }
    return factors.positive() - factors.negative();
  };
  EXPECT_EQ(after([](auto&, auto&, auto&) {}), 2);
  EXPECT_FALSE(after([](auto& pivoting, auto&, auto&) { pivoting.order[0] = pivoting.order[1]; }));
  EXPECT_FALSE(after([](auto& pivoting, auto&, auto&) { pivoting.starts_pair[2] = true; }));
  EXPECT_FALSE(after([](auto& pivoting, auto&, auto&) { pivoting.starts_pair[3] = true; }));
  EXPECT_FALSE(after([](auto&, auto& d, auto&) { d(0, 0) = 0; }));
  EXPECT_FALSE(after([](auto&, auto&, auto& a) { a(3, 1) = HUGE_VAL; }));
  EXPECT_EQ(after([](auto&, auto& d, auto&) { d(0, 0) = -1e-9; }), 0);
  // The coupling in the block is 3 - 2i, so its determinant is zero if the diagonal multiplies to 13.
  const auto block = [&](double first, double second) {
    return after([=](auto&, auto& d, auto&) {
      d(1, 1) = first;
      d(2, 2) = second;
    });
  };
  EXPECT_EQ(block(1, 12.9), 2);
  EXPECT_EQ(block(1, 13.1), 4);
  EXPECT_EQ(block(-1, -13.1), 0);
  EXPECT_FALSE(block(1, 13));
}

}  // namespace
}  // namespace epsqcd::testing
