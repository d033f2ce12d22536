#include "core/numerics/reproducible_sum.hpp"

#include <gtest/gtest.h>

#include <epsqcd/reference.hpp>
#include <random>

namespace epsqcd {
namespace {

ReproducibleSum sum_of(std::span<const double> terms) {
  ReproducibleSum sum;
  for (const double term : terms) sum.add(term);
  return sum;
}

TEST(ReproducibleSum, IsWithinItsBoundInAnyOrderAndGrouping) {
  const DigitsScope scope(100);  // exact, since the exponents of one sum span at most 200
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const int top = static_cast<int>(random() % 2080) - 1070;
    const int spread = 1 + static_cast<int>(random() % 200);
    std::vector<double> terms;
    while (terms.size() <= trial % 40) {
      terms.push_back(std::ldexp(static_cast<double>(random() >> 11) * 0x1p-52 - 1,
                                 top - static_cast<int>(random() % spread)));
      if (random() % 3 == 0) terms.push_back(-terms.back());
    }
    Multiprecision exact = 0;
    Multiprecision moduli = 0;
    for (const double term : terms) {
      exact += term;
      moduli += std::abs(term);
    }
    const double value = sum_of(terms).value();
    EXPECT_TRUE(abs(value - exact) <= ReproducibleSum::relative_error(std::ssize(terms)).upper() * moduli +
                                          2 * std::numeric_limits<double>::min())
        << trial;
    std::shuffle(terms.begin(), terms.end(), random);
    const std::size_t cut = random() % (terms.size() + 1);
    EXPECT_EQ((sum_of(std::span(terms).subspan(cut)) += sum_of(std::span(terms).first(cut))).value(), value)
        << trial;
  }
}

// Halves of a unit are where a digit could round either way, and where a term needs the next place.
TEST(ReproducibleSum, IsTheSameInAnyOrderAndSideBySideAtTheEdgesOfItsPlaces) {
  constexpr int count = 8;
  std::mt19937_64 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    ReproducibleSums<count> together;
    std::array<std::vector<double>, count> terms;
    for (int step = 0; step < 12; ++step) {
      std::array<double, count> row{};
      for (int i = 0; i < count; ++i) {
        const double halves = static_cast<double>(random() % 7) - 3;
        row[i] = std::ldexp(halves, 37 * static_cast<int>(random() % 5) - 75);
        if (random() % 4 == 0) row[i] = std::nextafter(row[i], 0);
        if (step == 1 && i == 0 && trial % 2 == 0) row[i] = -std::nan("");
        terms[i].push_back(row[i]);
      }
      together.add(row.data());
    }
    for (int i = 0; i < count; ++i) {
      ReproducibleSum opposite;  // cancels place by place, so that the last digits show
      std::shuffle(terms[i].begin(), terms[i].end(), random);
      for (const double term : terms[i]) opposite.add(-term);
      const double left = (opposite += together[i]).value();
      EXPECT_TRUE(i == 0 && trial % 2 == 0 ? std::isnan(together[i].value()) : left == 0) << trial;
    }
  }
}

TEST(ReproducibleSum, KeepsWhatAPlainSumLosesAndShowsWhatIsNotFinite) {
  EXPECT_EQ(sum_of(std::array{0x1p70, 1.0, -0x1p70}).value(), 1);
  constexpr double huge = std::numeric_limits<double>::max();
  EXPECT_EQ(sum_of(std::array{huge, huge, -huge}).value(), huge);
  EXPECT_TRUE(std::isinf(sum_of(std::array{huge, huge}).value()));
  EXPECT_EQ(ReproducibleSum().value(), 0);
  for (const double bad : {std::nan(""), 2 * huge}) {
    EXPECT_TRUE(std::isnan(sum_of(std::array{1.0, bad, 1.0}).value()));
    EXPECT_TRUE(std::isnan((sum_of(std::array{1.0}) += sum_of(std::array{bad})).value()));
  }
  EXPECT_THROW(static_cast<void>(ReproducibleSum::relative_error(ReproducibleSum::max_terms + 1)),
               InputError);
}

}  // namespace
}  // namespace epsqcd
