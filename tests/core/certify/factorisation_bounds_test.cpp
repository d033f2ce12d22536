// The verified factorisations, on stand-ins for LAPACK whose factors are known and poor.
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

/// Random factors, and a matrix that they miss by a little. Rows `pair` and `pair` + 1 form a block of D.
struct PoorFactors {
  static inline Matrix<double> l;
  static inline Matrix<double> d;
  static inline lapack::Pivoting pivoting;
  Matrix<double> matrix;
  int signature;
  Exact bound = 0;

  PoorFactors(int n, int pair, int seed) : matrix(n, n), signature(n - 2) {
    std::mt19937 random(seed);
    const auto draw = [&] {
      std::uniform_real_distribution uniform(-1.0, 1.0);
      const double real = uniform(random);
      return std::complex(real, uniform(random));
    };
    l = d = diagonal(std::vector(n, 1.0));
    pivoting = {std::vector<int>(n), std::vector<bool>(n), std::vector<std::complex<double>>(n)};
    pivoting.starts_pair[pair] = true;
    d(pair, pair + 1) = std::conj(d(pair + 1, pair) = pivoting.subdiagonal[pair] = {3, -2});
    for (int j = 0; j < n; ++j) {
      pivoting.order[j] = (j + 2) % n;
      d(j, j) = 2 + draw().real();
      for (int i = j + 1; i < n; ++i) l(i, j) = draw() / (1.0 * n);
    }
    const Matrix<double> product = lapack::product(lapack::product(l, d), lapack::Factor(l).adjoint());
    const auto size = [](std::complex<double> z) { return std::abs(Exact(z.real())) + std::abs(z.imag()); };
    std::vector<Exact> rows(n);
    std::vector<Exact> columns(n);
    Exact total = 1 + size(d(pair + 1, pair)) * 2;
    for (int j = 0; j < n; ++j) {
      total += size(d(j, j));
      for (int i = j; i < n; ++i) {
        const std::complex<double> error = 1e-4 * (i == j ? draw().real() : draw());
        const std::complex<double> entry = (i == j ? product(i, j).real() : product(i, j)) + error;
        matrix(pivoting.order[j], pivoting.order[i]) =
            std::conj(matrix(pivoting.order[i], pivoting.order[j]) = entry);
        const Exact term = size(error) + growth(2 * n + 8, coarse_dense.unit) * size(entry);
        rows[i] += term;
        rows[j] += i == j ? 0 : term;
        columns[j] += size(l(i, j));
      }
      total += columns[j];
    }
    for (int k = 0; k < n; ++k) {
      Exact weight = 0;
      for (int j = 0; j < n; ++j) weight += size(d(k, j)) * columns[j];
      for (int i = 0; i < n; ++i) rows[i] += growth(2 * n + 8, coarse_dense.unit) * size(l(i, k)) * weight;
    }
    bound = std::ranges::max(rows) * (1 + growth(4 * n + 16, coarse_dense.unit)) +
            64 * squared(n * total) * coarse_dense.underflow;
  }

  [[nodiscard]] std::optional<int> prove(double error, Exact least_modulus) const {
    DenseArithmetic arithmetic = coarse_dense;
    arithmetic.factorise_indefinite = [](Matrix<double>& a) {
      for (int j = 0; j < a.rows(); ++j) {
        for (int i = j; i < a.rows(); ++i) a(i, j) = i == j ? d(j, j) : l(i, j);
      }
      return pivoting;
    };
    return prove_signature({matrix, error}, static_cast<double>(least_modulus), arithmetic);
  }
};

TEST(FactorisationBounds, SignatureNeedsTheResidualBelowTheLeastModulus) {
  for (const auto& [n, pair, seeds] :
       {std::array{4, 0, 6}, {5, 2, 6}, {5, 3, 6}, {196, 191, 1}, {196, 193, 1}}) {
    for (int seed = 0; seed < seeds; ++seed) {
      const PoorFactors factors(n, pair, seed);
      EXPECT_EQ(factors.prove(1e-4, (factors.bound + 1e-4) * (1 + 1e-10)), factors.signature);
      EXPECT_FALSE(factors.prove(1e-4, (factors.bound + 1e-4) * (1 - 1e-10)));
    }
  }
  // One entry leaves no rounding to hide the last bits of the bound.
  const Exact bound = 2 * growth(10, 1e-6) * (1 + growth(20, 1e-6)) + 64 * 9 * Exact(1e-12);
  EXPECT_FALSE(prove_signature({diagonal({1}), 0}, static_cast<double>(bound), coarse_dense));
  EXPECT_EQ(prove_signature({diagonal({1}), 0}, static_cast<double>(bound * (1 + 1e-13)), coarse_dense), 1);
}

TEST(FactorisationBounds, PivotsAreNotBelieved) {
  const auto after = [](const auto& spoil) {
    const PoorFactors factors(4, 1, 1);
    spoil(PoorFactors::pivoting, PoorFactors::d);
    return factors.prove(0, 1e3);
  };
  EXPECT_EQ(after([](auto&, auto&) {}), 2);
  EXPECT_FALSE(after([](auto& pivoting, auto&) { pivoting.order[0] = pivoting.order[1]; }));
  EXPECT_FALSE(after([](auto& pivoting, auto&) { pivoting.starts_pair[2] = true; }));
  EXPECT_FALSE(after([](auto& pivoting, auto&) { pivoting.starts_pair[3] = true; }));
  EXPECT_FALSE(after([](auto&, auto& d) { d(0, 0) = 0; }));
  // The coupling in the block is 3 - 2i, so its determinant is zero if the diagonal multiplies to 13.
  const auto block = [&](double first, double second) {
    return after([=](auto&, auto& d) {
      d(1, 1) = first;
      d(2, 2) = second;
    });
  };
  EXPECT_EQ(block(1, 12.9), 2);
  EXPECT_EQ(block(1, 13.1), 4);
  EXPECT_EQ(block(-1, -13.1), 0);
  EXPECT_FALSE(block(1, 13));
  EXPECT_FALSE(PoorFactors(4, 1, 1).prove(-1, 1e3));
}

}  // namespace
}  // namespace epsqcd::testing
