// The predictions against known values, exact limits, and other routes to the same numbers.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "ensemble/theory/finite_volume.hpp"
#include "ensemble/theory/random_matrix.hpp"
#include "ensemble/theory/scale.hpp"
#include "tests/ensemble/synthetic.hpp"

namespace epsqcd::ensemble {
namespace {

void expect_means(int sector, const Sea& sea, const std::vector<double>& expected, double tolerance) {
  EXPECT_THAT(approx_mean_scaled_eigenvalues(sector, static_cast<int>(expected.size()), sea),
              testing::Pointwise(testing::DoubleNear(tolerance), expected))
      << "sector " << sector << ", sea " << testing::PrintToString(sea);
}

TEST(SeaQuarks, MasslessOnesRaiseTheSector) {
  for (const int sector : {0, 1, 5}) {
    for (const int flavours : {1, 2, 3}) {
      const std::vector<double> quenched = approx_mean_scaled_eigenvalues(sector + flavours, 4);
      expect_means(sector, Sea(flavours, 0.0), quenched, 1e-10);
      expect_means(sector, Sea(flavours, 1e-4), quenched, 1e-7);
    }
  }
}

TEST(SeaQuarks, AHeavyOneDropsOutAndTheOrderIsNothing) {
  const std::vector<double> two = approx_mean_scaled_eigenvalues(1, 3, {0.7, 3});
  expect_means(1, {3, 0.7}, two, 1e-11);
  expect_means(1, {0.7, 1e7, 3}, two, 2e-6);
  expect_means(1, {0.7, 1e300, 3}, two, 1e-11);
  expect_means(0, {1e7}, approx_mean_scaled_eigenvalues(0, 3), 2e-6);
}

// With one flavour at nu = 0, there is no eigenvalue below s with the probability
// exp(-s^2 / 4) I_0(sqrt(s^2 + mu^2)) / I_0(mu): shift all squares of eigenvalues by s^2.
TEST(SeaQuarks, GiveTheExactDistributionOfTheLowestEigenvalue) {
  for (const double mu : {0.3, 2.0, 40.0}) {
    const auto survival = approx_survival(0, 1, {mu}, 0.25);
    for (std::size_t n = 0; n < survival.size(); ++n) {
      const double s = 0.25 * n;
      EXPECT_NEAR(survival[n][0],
                  std::exp(-s * s / 4) * std::cyl_bessel_i(0, std::hypot(s, mu)) / std::cyl_bessel_i(0, mu),
                  1e-12);
    }
  }
}

TEST(SeaQuarks, AgreeWithASimulationOfMatrices) {
  constexpr int steps = 3000;
  const Sea sea{1, 1, 3};
  test::RandomMatrices matrices(1, sea, 7);
  for (int n = 0; n < 50; ++n) matrices.next();
  std::vector<double> means(3);
  for (int n = 0; n < steps; ++n) {
    const test::Levels levels = matrices.next();
    for (int k = 0; k < 3; ++k) means[k] += levels[k] / steps;
  }
  // The simulation has errors of about 0.025. Massless quarks would give means that are higher by 0.17 or
  // more.
  expect_means(1, sea, means, 0.08);
}

TEST(Condensate, MeetsTheKnownValues) {
  constexpr std::array mus{0.5, 1.0, 2.0};
  constexpr std::array<std::array<double, 3>, 3> quenched{{{0.705145521, 0.873218026, 0.964213249},
                                                           {2.22834069, 1.39732644, 1.10188567},
                                                           {4.12263938, 2.23391143, 1.40916490}}};
  // From the derivative of the partition function, a determinant of Bessel functions.
  constexpr std::array<std::array<double, 3>, 3> two_flavours{{{0.124960563, 0.248851060, 0.474448923},
                                                               {2.08311456, 1.16487925, 0.818310898},
                                                               {4.06236980, 2.12395893, 1.24173318}}};
  for (int sector = 0; sector < 3; ++sector) {
    for (int n = 0; n < 3; ++n) {
      const double mu = mus[n];
      EXPECT_NEAR(approx_mass_times_condensate(sector, mu, {}) / mu, quenched[sector][n], 1e-8);
      EXPECT_NEAR(approx_mass_times_condensate(sector, mu, {mu, mu}) / mu, two_flavours[sector][n], 1e-6);
    }
  }
}

TEST(Condensate, HasTheExactLimits) {
  for (const double mu : {0.0, 1e-3, 0.8, 6.0}) {
    EXPECT_NEAR(approx_mass_times_condensate(1, mu, {0, 0}), approx_mass_times_condensate(3, mu, {}) - 2,
                1e-5);
    EXPECT_NEAR(approx_mass_times_condensate(1, mu, {1e7}), approx_mass_times_condensate(1, mu, {}), 1e-5);
  }
  EXPECT_EQ(approx_mass_times_condensate(2, 0, {}), 2);
  EXPECT_NEAR(approx_mass_times_condensate(max_predicted_sector, 1e-4, {}), max_predicted_sector, 1e-9);
  EXPECT_NEAR(approx_mass_times_condensate(0, 100, {}), 100, 1e-2);
}

TEST(Shape, MeetsTheKnownValues) {
  EXPECT_NEAR(shape_coefficients({8, 8, 8, 8}).beta_1, 0.140461, 1e-6);
  EXPECT_NEAR(shape_coefficients({8, 8, 8, 8}).k_00, shape_coefficients({5, 5, 5, 5}).beta_1 / 2, 1e-12);
  EXPECT_NEAR(shape_coefficients({8, 8, 8, 16}).beta_1, 0.0836011, 1e-7);
  EXPECT_NEAR(shape_coefficients({8, 8, 8, 16}).k_00, 0.0833122, 1e-7);
}

// In a long box, two massless flavours are a rotator on the 3-sphere, with the levels l (l + 2) / (2 Theta).
// The charge of the current is then the rotator's, with <Q^2> = <l (l + 2)> / 6 in this normalisation. Its
// dependence on T checks the sign and the size of the terms in Nf, with Theta = F^2 L^3 + const L.
TEST(Shape, ALongBoxIsARotator) {
  constexpr int length = 4;
  constexpr double f = 3;
  const auto rotator = [](double theta, int times) {
    double sum = 0;
    double casimir = 0;
    for (int l = 0; l < 500; ++l) {
      const double weight = (l + 1) * (l + 1) * std::exp(-times * l * (l + 2) / (2 * theta));
      sum += weight;
      casimir += weight * l * (l + 2);
    }
    return casimir / sum / 6 / (length * length * length);
  };
  // The constant is twice the sum of 1 / (2 |p|) over the momenta of a unit cube, with the sign reversed.
  const double theta = f * f * length * length * length + 2 * 0.2257849594 * length;
  for (const int times : {16, 24, 64}) {
    const double offset = current_offset({length, length, length, times}, 2);
    EXPECT_NEAR(rotator(theta, times) - f * f / (2 * times), offset, 1e-6 * std::abs(offset)) << times;
  }
}

// The Ward identities make the second derivative m^2 times the pion, which is Sigma sigma_nu / (m T).
TEST(Shape, TheParabolaHasTheCurvatureOfTheWardIdentityAndNoMean) {
  const Dims dims{4, 6, 8, 10};
  const auto at = [&dims](double t) { return current_parabola(dims, t); };
  EXPECT_NEAR((at(2) - 2 * at(3) + at(4)) * volume(dims) * dims[3], 1, 1e-12);
  EXPECT_NEAR(at(0) + 4 * at(5) + at(10), 0, 1e-18);
}

TEST(Scale, MeetsTheKnownSpacingsOfTheWilsonAction) {
  for (const auto& [beta, spacing] : {std::pair{5.7, 0.170}, {5.8, 0.136}, {5.8458, 0.124}, {6.0, 0.093}})
    EXPECT_NEAR(r0_in_fm / wilson_r0(beta), spacing, 5e-4);
}

}  // namespace
}  // namespace epsqcd::ensemble
