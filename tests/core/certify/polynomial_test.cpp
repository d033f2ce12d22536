// The error of a polynomial. tests/core/numerics/minmax_test.cpp holds it against samples in MPFR.
#include "core/certify/kernel/polynomial.hpp"

#include "core/find/polynomial/minmax_exchange.hpp"
#include "tests/core/certify/derivation.hpp"

#ifdef __x86_64__
#include <fpu_control.h>
#endif

namespace epsqcd::testing {
namespace {

constexpr double eps = 0.04;

Exact root_at(Exact z) { return std::sqrt(eps + (1 - Exact(eps)) * (1 + z) / 2); }

Exact error_at(const std::vector<double>& c, Exact z) {
  Exact sum = 0;
  for (std::size_t k = 0; k < c.size(); ++k) sum += c[k] * std::cos(k * std::acos(z));
  return 1 - root_at(z) * sum;
}

TEST(PolynomialBounds, OneValue) {
  const std::vector c{1.5, -2.0, 0.7};
  constexpr Exact z = 0.3;
  const Exact second = 2 * z * c[2] + c[1];
  const Exact value = z * second - c[2] + c[0];
  const Exact radius = 1e-3 * (7 * root_at(z) * (c[2] + std::abs(second) + std::abs(value)) +
                               5 * std::abs(root_at(z) * value));
  const Interval found = enclose_polynomial_error(eps, c, z, 1e-3);
  EXPECT_TRUE(is_above(found.upper(), error_at(c, z) + radius));
  EXPECT_TRUE(is_below(found.lower(), error_at(c, z) - radius));
}

TEST(PolynomialBounds, BetweenTheNodes) {
  const std::vector<double> minmax = approx_minmax<double>(eps, 1, 0.01).coefficients;
  // The largest error is at either end or inside, and so is the longest step.
  for (const auto& c : {std::vector{0.5, 0.1}, {3.0, 1.0}, {minmax[0] + 0.3, minmax[1] - 0.3}}) {
    for (const auto& nodes : {std::vector{0.05, 0.2, 0.5, 0.8, 0.95},
                              {0.01, 0.05, 0.35, 0.6, 0.85, 0.98},
                              {0.03, 0.1, 0.3, 0.5, 0.75}}) {
      Exact highest = std::abs(error_at(c, -1));
      Exact longest = 0;
      Exact before = 0;
      for (std::size_t j = 0; j <= nodes.size(); ++j) {
        const Exact z = j < nodes.size() ? 2 * Exact(nodes[j]) - 1 : 1;
        const Exact angle =
            std::asin(std::sqrt(std::min<Exact>((root_at(z) - root_at(-1)) / (1 - root_at(-1)), 1)));
        highest = std::max(highest, std::abs(error_at(c, z)));
        longest = std::max(longest, angle - std::exchange(before, angle));
      }
      const Exact t = 3 * 2 * std::tan(longest / 2);  // the order times chord / sqrt(1 - chord^2 / 4)
      const Exact cosine = 1 - t * t / 2 + std::pow(t, 4) / 24 - std::pow(t, 6) / 720;
      EXPECT_TRUE(is_above(bound_error_above(eps, c, nodes), highest / cosine, 1e-9));
    }
    for (const auto& useless :
         {std::vector<double>{}, {0.05, 0.2, 0.5, 0.8, 1.01, 0.95}, {-0.001, 0.05, 0.2, 0.5, 0.8, 0.95}})
      EXPECT_FALSE(std::isfinite(bound_error_above(eps, c, useless)));
  }
}

TEST(PolynomialBounds, FromBelow) {
  MinmaxCandidate<double> candidate = approx_minmax<double>(eps, 4, 0.01);
  candidate.coefficients[0] += 1e-3;
  const auto lower = [&](std::vector<double> reference) {
    return certify_polynomial<double>(eps, {candidate.coefficients, std::move(reference)}, 0.5)->delta_lower;
  };
  const auto least_error = [&](const std::vector<double>& reference) {
    Exact least = 1;
    for (const double z : reference) least = std::min(least, std::abs(error_at(candidate.coefficients, z)));
    return least;
  };
  const std::vector<double> z = candidate.reference;
  EXPECT_TRUE(is_below(lower(z), least_error(z)));
  EXPECT_EQ(lower({z[0], z[1], z[2], z[3], z[4]}), 0);
  EXPECT_EQ(lower({z[0], z[1], z[0], z[1], z[2], z[3]}), 0);
  EXPECT_EQ(lower({z[0], z[1], z[2], z[3], z[4], 1.001}), 0);
  EXPECT_EQ(lower({z[0], z[1], z[2], z[3], z[4], z[4] + 1e-3}), 0);
  candidate.coefficients = {6.0};  // its error is negative throughout
  EXPECT_EQ(lower({-1, 1}), 0);
}

TEST(PolynomialBounds, RefuseArgumentsOutOfRange) {
  for (const double bad : {0.0, 1.0, std::nan("")}) {
    EXPECT_UNDECIDED(certify_polynomial<double>(bad, {{1.0}, {}}, 0.1), "cannot be bounded");
    EXPECT_UNDECIDED(certify_polynomial<double>(0.9, {{1.0}, {}}, bad), "cannot be bounded");
  }
  EXPECT_UNDECIDED(certify_polynomial<double>(eps, {}, 0.1), "cannot be bounded");
  EXPECT_TRUE(std::isfinite(certify_polynomial<double>(0.9, {{1.0}, {}}, 0.5)->delta_upper));
}

#ifdef __x86_64__
// GCC's -mpc32 and -mpc64 do this to a whole program.
TEST(PolynomialBounds, DoNotDependOnTheHostsPrecisionOfLongDouble) {
  const auto expected = minmax_of_degree<double>(0.01, 120).value();
  fpu_control_t before = 0;
  _FPU_GETCW(before);
  fpu_control_t single = (before & ~_FPU_EXTENDED) | _FPU_SINGLE;
  _FPU_SETCW(single);
  const double unit = measured_unit_roundoff<long double>();
  const auto found = minmax_of_degree<double>(0.01, 120);
  fpu_control_t after = 0;
  _FPU_GETCW(after);
  _FPU_SETCW(before);
  EXPECT_EQ(after, single);
  EXPECT_EQ(unit, 0x1p-24);
  EXPECT_EQ(found.value().coefficients, expected.coefficients);
  EXPECT_EQ(found.value().delta_upper, expected.delta_upper);
}
#endif

}  // namespace
}  // namespace epsqcd::testing
