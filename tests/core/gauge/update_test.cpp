#include "core/gauge/update.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "core/gauge/sample_fields.hpp"
#include "core/gauge/sampling.hpp"
#include "tests/core/gauge/link_distance.hpp"

namespace epsqcd {
namespace {

/// The mean of independent samples.
class SampleMean {
 public:
  void add(double sample) {
    ++count_;
    sum_ += sample;
    squares_ += sample * sample;
  }
  [[nodiscard]] double value() const { return sum_ / count_; }
  [[nodiscard]] double error() const {
    return std::sqrt((squares_ / count_ - value() * value()) / (count_ - 1));
  }
  /// The distance from the expected value, in standard errors.
  [[nodiscard]] double pull(double expected) const { return std::abs(value() - expected) / error(); }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

constexpr double largest_pull = 4;

TEST(Sampling, TheLogarithmAgreesWithTheLibrary) {
  for (double x = 1 - 0x1p-53; x > 1e-32; x *= 0.993) {
    ASSERT_NEAR(portable_log(x), std::log(x), -8 * 0x1p-53 * std::log(x)) << x;
  }
}

TEST(Sampling, Su2HasTheMomentsOfItsDensity) {
  for (const double alpha : {1e-3, 0.99, 1.01, 4.0, 30.0}) {
    const double mean = std::cyl_bessel_i(2, alpha) / std::cyl_bessel_i(1, alpha);
    SampleMean half_trace;
    std::array<SampleMean, 3> components;
    std::array<SampleMean, 3> squares;
    for (int i = 0; i < 50000; ++i) {
      const su3::Quaternion x = LinkSampler({1}, i, 0).su2(alpha);
      ASSERT_NEAR(x.norm_squared(), 1, 16 * 0x1p-53);
      half_trace.add(x.a.real());
      const std::array vector{x.a.imag(), x.b.real(), x.b.imag()};
      for (int k = 0; k < 3; ++k) {
        components[k].add(vector[k]);
        squares[k].add(vector[k] * vector[k]);
      }
    }
    EXPECT_LT(half_trace.pull(mean), largest_pull) << alpha;
    for (int k = 0; k < 3; ++k) {
      EXPECT_LT(components[k].pull(0), largest_pull) << alpha;
      EXPECT_LT(squares[k].pull(mean / alpha), largest_pull) << alpha;
    }
  }
}

TEST(Sampling, RandomFieldsHaveTheMomentsOfTheHaarMeasure) {
  const GaugeField field = random_field({8, 8, 8, 16}, 1);
  std::array<SampleMean, 4> moments;
  for (const Link& u : field.links()) {
    const std::complex<double> trace = u[0] + u[4] + u[8];
    moments[0].add(trace.real());
    moments[1].add(std::norm(trace));
    moments[2].add((trace * trace * trace).real());
    moments[3].add(std::norm(u[1] * u[1]));
  }
  const std::array exact{0.0, 1.0, 1.0, 1.0 / 6};
  for (int k = 0; k < 4; ++k) EXPECT_LT(moments[k].pull(exact[k]), largest_pull) << k;
}

TEST(Update, OverRelaxationKeepsTheAction) {
  for (const Dims& dims : {Dims{2, 2, 2, 2}, Dims{3, 4, 5, 3}}) {
    const GaugeField start = roughened(GaugeField(dims), 0.4, 1);
    GaugeField field = start;
    over_relaxation_pass(field, 2);
    EXPECT_GT(link_distance(field, start), 0.5);
    // Four links, each through three rotations with an error below 10 * 2^-53, and two sums.
    EXPECT_NEAR(plaquette(field), plaquette(start), 200 * 0x1p-53);
  }
}

TEST(Update, ReproducesTheStrongCouplingExpansion) {
  // The mean of Re tr U / 3 with weight exp(beta Re tr U / 3), by Weyl's formula. The plaquette differs from
  // it by 4 u^5 from the cubes, with u = 0.13, and then by terms of order u^6, which are far below the error
  // here.
  const double beta = 2;
  double weights = 0;
  double traces = 0;
  for (int i = 0; i < 32 * 32; ++i) {
    const auto a = std::polar(1.0, i % 32 * std::acos(-1) / 16);
    const auto b = std::polar(1.0, (i >> 5) * std::acos(-1) / 16);
    const auto c = std::conj(a * b);
    const double trace = (a + b + c).real() / 3;
    const double weight = std::norm((a - b) * (b - c) * (c - a)) * std::exp(beta * trace);
    weights += weight;
    traces += weight * trace;
  }
  const double u = traces / weights;

  GaugeField field = random_field({4, 5, 4, 5}, 1);
  SampleMean mean;
  for (int sweep = 0; sweep < 210; ++sweep) {
    quenched_sweep(field, {beta, 1, 1}, sweep, 1);
    if (sweep >= 10 && sweep % 2 == 0) mean.add(plaquette(field));
  }
  EXPECT_LT(mean.pull(u + 4 * std::pow(u, 5)), largest_pull);
  EXPECT_LT(mean.error(), 0.01 * u);
}

TEST(Update, ReproducesEquipartitionAtWeakCoupling) {
  // Each of the 8 * 3 (V - 1) modes that are neither gauge nor constant holds an action of 1/2, and each of
  // the 8 * 3 constant ones 1/4. The next order is smaller by a factor below 1 / beta.
  const double beta = 1000;
  GaugeField field({3, 4, 3, 4});
  SampleMean mean;
  for (int sweep = 0; sweep < 330; ++sweep) {
    quenched_sweep(field, {beta, 1, 1}, sweep, 1);
    if (sweep >= 30 && sweep % 3 == 0) mean.add(beta * (1 - plaquette(field)));
  }
  EXPECT_LT(mean.pull(2 - 1 / static_cast<double>(field.sites())), largest_pull);
  EXPECT_LT(mean.error(), 0.01);
  EXPECT_LT(diagnose(field).unitarity_error, 100 * 0x1p-53);
}

TEST(Update, DependsOnSeedAndSweepButNotOnThreads) {
  for (const Dims& dims : {Dims{2, 2, 2, 2}, Dims{3, 3, 3, 3}, Dims{4, 3, 5, 7}, Dims{3, 2, 6, 4}}) {
    const auto swept = [&](std::uint64_t seed, std::uint64_t sweep, int threads) {
      GaugeField field = random_field(dims, 9);
      quenched_sweep(field, {6.0, seed, 2}, sweep, threads);
      return field_hash(field);
    };
    const std::string serial = swept(1, 1, 1);
    for (const int threads : {2, 3, 7}) EXPECT_EQ(swept(1, 1, threads), serial);
    EXPECT_NE(swept(2, 1, 1), serial);
    EXPECT_NE(swept(1, 2, 1), serial);
  }
}

TEST(Update, RefusesBadParametersAndLinks) {
  GaugeField field({2, 2, 2, 2});
  for (const double beta : {-1.0, 1e7, std::nan("")})
    EXPECT_THROW(quenched_sweep(field, {beta}, 0, 1), InputError);
  EXPECT_THROW(quenched_sweep(field, {6, 0, -1}, 0, 1), InputError);
  for (const double entry : {-1.0, 1.01, std::nan("")}) {
    field.link(5, 2)[0] = entry;
    EXPECT_THROW(quenched_sweep(field, {}, 0, 1), InputError);
  }
}

}  // namespace
}  // namespace epsqcd
