#include "cli/output/numbers.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <random>

#include "cli/output/multiprecision.hpp"
#include "ensemble/report/sections.hpp"

namespace epsqcd::cli {
namespace {

TEST(Numbers, ReadAsTheirBoundsAllow) {
  EXPECT_EQ(bounded_text({{0.38434244596815337, 3e-9}}), "0.3843424460 +/- 3.1e-09");
  EXPECT_EQ(bounded_text({{-9.99996e-7, 2.5e-10}}), "-1.00000e-06 +/- 2.6e-10");
  EXPECT_EQ(bounded_text({{1e-20, 0.5}}), "0 +/- 5.1e-01");
  EXPECT_EQ(bounded_text({{123456, 2000}}), "1.235e+05 +/- 2.1e+03");
  EXPECT_EQ(bounded_text({{1, INFINITY}}), "1 +/- inf");
  EXPECT_EQ(bounded_text({{0.1, 1e-17}, "1.0000000000000000000012345678e-01", 2.01e-24}),
            "0.1000000000000000000001235 +/- 2.1e-24");
  EXPECT_EQ(upper_text(0.25), "2.5e-01");
  EXPECT_EQ(upper_text(0.1), "1.1e-01");  // that double is above one tenth
  EXPECT_EQ(upper_text(9.99), "1.0e+01");
  EXPECT_EQ(lower_text(-1.2345671, 6), "-1.23457");
}

TEST(Numbers, StillEncloseWhenPrinted) {
  const DigitsScope scope(100);
  std::mt19937_64 generator(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 3000; ++trial) {
    const double value = uniform(generator) * std::pow(10, 30 * uniform(generator));
    const double bound = trial % 50 == 0 ? 0 : std::abs(value) * std::pow(10, 12 * uniform(generator) - 8);
    const std::string text = bounded_text({{value, bound}});
    const Multiprecision centre(text.substr(0, text.find(' ')));
    const Multiprecision radius(text.substr(text.rfind(' ') + 1));
    ASSERT_TRUE(abs(centre - value) + bound <= radius) << text;
    ASSERT_TRUE(radius <= 1.2 * bound + 1e-16 * std::abs(value)) << text;
    ASSERT_TRUE(Multiprecision(lower_text(value, 6)) <= value &&
                value <= Multiprecision(upper_text(value, 6)));
  }
}

TEST(Numbers, FromTheReferenceStillEncloseAsDoublesAndAsDigits) {
  for (int k = 1; k < 300; ++k) {
    const Multiprecision x = [k] {
      const DigitsScope scope(min_digits + k % 15);
      return Multiprecision(k % 2 == 0 ? 1 : -1) * exp(Multiprecision(k - 150) / 7.1);
    }();
    const double bound = k % 3 == 0 ? 0 : 1e-22 * std::abs(static_cast<double>(x));
    const Number number = to_number(Bounded<Multiprecision>{x, bound});
    const std::string digits = exact_digits(x);
    const DigitsScope scope(100);
    const Multiprecision wide(x, 100);
    ASSERT_TRUE(abs(wide - number.value) + bound <= number.bound) << k;
    ASSERT_TRUE(abs(wide - Multiprecision(number.digits)) + bound <= number.digits_bound) << k;
    ASSERT_LE(number.bound, 1.2e-16 * std::abs(number.value));
    ASSERT_LE(number.digits_bound, 2e-22 * std::abs(number.value));
    ASSERT_TRUE(Multiprecision(digits) == wide) << digits;
  }
}

TEST(Numbers, PassThroughJsonInEveryBit) {
  std::mt19937_64 generator(4);
  for (int trial = 0; trial < 10000; ++trial) {
    const auto x = std::bit_cast<double>(generator() >> (trial % 13));
    const std::string text = Json(x).text();
    ASSERT_TRUE(std::isfinite(x) ? std::strtod(text.c_str(), nullptr) == x : text == "null") << text;
  }
}

TEST(Numbers, EstimatesShowTwoDigitsOfTheirError) {
  using ensemble::estimate_text;
  EXPECT_EQ(estimate_text({0.012341, 0.00056}), "0.01234(56)");
  EXPECT_EQ(estimate_text({-2.5, 0.0999}), "-2.50(10)");
  EXPECT_EQ(estimate_text({1.234e-6, 5.6e-8}), "1.234(56)e-06");
  EXPECT_EQ(estimate_text({12346, 670}), "1.235(67)e+04");
  EXPECT_EQ(estimate_text({1.5, NAN}), "1.5(?)");
}

}  // namespace
}  // namespace epsqcd::cli
