#include <epsqcd/minmax.hpp>

#include <gmock/gmock.h>

#include <epsqcd/reference.hpp>
#include <numbers>

#include "core/certify/kernel/polynomial.hpp"
#include "core/find/polynomial/minmax_exchange.hpp"
#include "core/find/polynomial/sign_polynomial.hpp"

namespace epsqcd {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// The largest |h| on a grid, by the forward recursion in 100 digits.
template <class Real>
double sampled_error(double eps, const std::vector<Real>& coefficients, int points) {
  const DigitsScope scope(100);
  std::vector<Multiprecision> wide(coefficients.size(), Multiprecision(0));
  for (std::size_t k = 0; k < wide.size(); ++k) {
    const Multiprecision& narrow = coefficients[k];
    mpfr_set(wide[k].backend().data(), narrow.backend().data(), MPFR_RNDN);
  }
  double largest = 0;
  for (int j = 0; j <= points; ++j) {
    const Multiprecision z = std::cos(std::numbers::pi * j / points);
    Multiprecision sum = 0;
    Multiprecision previous = z;
    Multiprecision current = 1;
    for (const auto& coefficient : wide) {
      sum += coefficient * current;
      previous = std::exchange(current, 2 * z * current - previous);
    }
    const Multiprecision y = (z * (1 - Multiprecision(eps)) + 1 + eps) / 2;
    largest = std::max(largest, static_cast<double>(abs(1 - sqrt(y) * sum)));
  }
  return largest;
}

double delta_upper_of(double eps, const std::vector<double>& coefficients, double slack) {
  return certify_polynomial<double>(eps, {coefficients, {}}, slack)->delta_upper;
}

double delta_lower_of(double eps, const std::vector<double>& coefficients,
                      const std::vector<double>& reference) {
  return certify_polynomial<double>(eps, {coefficients, reference}, 0.5)->delta_lower;
}

TEST(Minmax, EnclosesIndependentValuesAndFindsTheirDegrees) {
  struct Known {
    double eps;
    int degree;
    double delta;  // to 8 digits
  };
  for (const auto [eps, degree, delta] :
       {Known{0.0025, 22, 4.92555980e-2}, Known{0.0025, 57, 9.94107756e-4}, Known{0.0025, 100, 1.04000956e-5},
        Known{1e-4, 400, 8.9720705e-5}, Known{1e-5, 400, 3.5512172e-2}, Known{0.1, 20, 3.01305289e-7}}) {
    const auto result = minmax_of_degree<double>(eps, degree);
    const auto& polynomial = result.value();
    EXPECT_EQ(result.assurance(), Assurance::proved);
    EXPECT_EQ(polynomial.degree(), degree);
    EXPECT_LE(polynomial.delta_lower, delta * (1 + 1e-7));
    EXPECT_GE(polynomial.delta_upper, delta * (1 - 1e-7));
    EXPECT_LE(polynomial.delta_upper, 1.02 * polynomial.delta_lower);
    EXPECT_EQ(minmax_of_accuracy<double>(eps, polynomial.delta_upper * 1.002).value().degree(), degree);
  }
}

TEST(Minmax, DegreeZeroHasItsClosedForm) {
  for (const double eps : {1e-12, 0.01, 0.5, 0.99}) {
    const auto polynomial = minmax_of_degree<double>(eps, 0).value();
    const long double edge = std::sqrt(static_cast<long double>(eps));
    EXPECT_LE(polynomial.delta_lower, (1 - edge) / (1 + edge));
    EXPECT_GE(polynomial.delta_upper, (1 - edge) / (1 + edge));
    EXPECT_DOUBLE_EQ(polynomial.coefficients[0], static_cast<double>(2 / (1 + edge)));
  }
}

TEST(Minmax, ConvergesForAnyEps) {
  for (const double eps : {1e-300, 1e-20, 1e-8, 1e-5, 1e-3, 0.03}) {
    for (const int degree : {1, 2, 3, 7, 40}) {
      const auto result = minmax_of_degree<double>(eps, degree);
      ASSERT_TRUE(result.decided()) << eps << " " << degree;
      EXPECT_LE(sampled_error(eps, result.value().coefficients, 101), result.value().delta_upper);
    }
  }
}

TEST(Minmax, FindsTheLeastDegree) {
  for (const double eps : {1e-4, 0.02, 0.6, 0.99}) {
    for (const double delta : {0.9, 0.5, 1e-2, 1e-4}) {
      const auto polynomial = minmax_of_accuracy<double>(eps, delta).value();
      EXPECT_LE(polynomial.delta_upper, delta);
      if (polynomial.degree() == 0) continue;
      EXPECT_GT(minmax_of_degree<double>(eps, polynomial.degree() - 1).value().delta_upper, delta);
    }
  }
}

TEST(Minmax, RefusesBadInputByName) {
  const auto names = [](const char* word) { return ThrowsMessage<InputError>(HasSubstr(word)); };
  for (const double bad : {0.0, 1.0, -0.1, std::nan("")}) {
    EXPECT_THAT([bad] { (void)minmax_of_degree<double>(bad, 10); }, names("eps"));
    EXPECT_THAT([bad] { (void)minmax_of_accuracy<double>(bad, 0.1); }, names("eps"));
    EXPECT_THAT([bad] { (void)minmax_of_accuracy<double>(0.1, bad); }, names("delta"));
  }
  EXPECT_THAT([] { (void)minmax_of_degree<double>(0.1, -1); }, names("degree"));
  EXPECT_THAT([] { (void)minmax_of_degree<double>(0.1, max_minmax_degree + 1); }, names("degree"));
  EXPECT_THAT([] { (void)minmax_of_accuracy<double>(1e-9, 1e-6); }, names("degree"));
}

TEST(Minmax, IsUndecidedBelowThePrecision) {
  EXPECT_THAT(minmax_of_degree<double>(0.1, 100).reason(), HasSubstr("precision"));
  EXPECT_THAT(minmax_of_accuracy<double>(0.1, 1e-20).reason(), HasSubstr("precision"));
}

TEST(Minmax, ReachesFortyDigitsInMultiprecision) {
  const DigitsScope scope(50);
  const auto polynomial = minmax_of_accuracy<Multiprecision>(0.2, 1e-40).value();
  EXPECT_LE(polynomial.delta_upper, 1e-40);
  const double sampled = sampled_error(0.2, polynomial.coefficients, 301);
  EXPECT_LE(sampled, polynomial.delta_upper);
  EXPECT_GE(sampled, polynomial.delta_lower);  // the grid holds both ends, where the error is extremal
}

TEST(MinmaxBounds, HoldForDamagedPolynomials) {
  const auto candidate = approx_minmax<double>(0.01, 12, 1e-6);
  const double least_above = delta_upper_of(0.01, candidate.coefficients, 1e-4);
  for (int k = 0; k <= 12; ++k) {
    auto damaged = candidate.coefficients;
    damaged[k] += k % 2 == 0 ? 0.01 : -1;
    const double sampled = sampled_error(0.01, damaged, 500);
    for (const double slack : {0.5, 0.01}) EXPECT_GE(delta_upper_of(0.01, damaged, slack), sampled);
    EXPECT_LT(delta_lower_of(0.01, damaged, candidate.reference), least_above);
  }
}

TEST(MinmaxBounds, GiveNothingForNanOrABadReference) {
  auto candidate = approx_minmax<double>(0.01, 12, 1e-3);
  auto reference = candidate.reference;
  EXPECT_GT(delta_lower_of(0.01, candidate.coefficients, reference), 0);
  std::swap(reference[2], reference[4]);
  EXPECT_EQ(delta_lower_of(0.01, candidate.coefficients, reference), 0);
  reference = candidate.reference;
  reference.pop_back();
  EXPECT_EQ(delta_lower_of(0.01, candidate.coefficients, reference), 0);
  candidate.coefficients[3] = std::nan("");
  EXPECT_EQ(delta_lower_of(0.01, candidate.coefficients, candidate.reference), 0);
  EXPECT_FALSE(std::isfinite(delta_upper_of(0.01, candidate.coefficients, 0.1)));
}

TEST(SignPolynomial, MeetsItsGoalNearTheLeastDegree) {
  for (const double eps : {1e-3, 0.02, 0.5, 0.99}) {
    for (const double delta : {0.5, 0.1, 1e-4, 1e-9, 1e-13, 1e-14}) {
      const auto polynomial = *sign_polynomial<double>(eps, delta);
      EXPECT_LE(polynomial.delta_upper, delta) << eps;
      EXPECT_LE(sampled_error(eps, polynomial.coefficients, 23), polynomial.delta_upper);
      const int fewer = static_cast<int>(0.96 * polynomial.degree()) - 2;
      if (fewer < 0) continue;
      EXPECT_GT(approx_minmax<double>(eps, fewer, 0.01).levelled_error, delta) << eps;
    }
  }
}

TEST(SignPolynomial, GivesItsBestWhereRoundingDominates) {
  const auto polynomial = *sign_polynomial<double>(0.02, 1e-30);
  EXPECT_LT(polynomial.delta_upper, 1e-14);
  EXPECT_LE(sampled_error(0.02, polynomial.coefficients, 301), polynomial.delta_upper);
  for (const int digits : {16, 30}) {
    const DigitsScope scope(digits);
    const auto wide = *sign_polynomial<Multiprecision>(0.1, 0);
    EXPECT_LT(wide.delta_upper, std::pow(10.0, 3 - digits));
    EXPECT_LE(sampled_error(0.1, wide.coefficients, 301), wide.delta_upper);
  }
}

TEST(SignPolynomial, IsUndecidedPastTheLargestDegree) {
  EXPECT_THROW((void)sign_polynomial<double>(1e-10, 1e-6), Undecided);
  EXPECT_THROW((void)sign_polynomial<double>(std::nan(""), 1e-6), Undecided);
}

}  // namespace
}  // namespace epsqcd
