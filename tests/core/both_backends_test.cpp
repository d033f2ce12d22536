#include <gtest/gtest.h>

#include <epsqcd/reference.hpp>

#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

/// A field of 16 sites on which one eigenvalue of Q crosses zero as s passes `crossing_s`.
GaugeField crossing_field() { return rough_field({2, 2, 2, 2}, 20, 0.8); }
constexpr double crossing_s = 0.72602;

template <class Real>
auto index_and_propagator(std::shared_ptr<Backend<Real>> backend) {
  Overlap overlap(std::move(backend));
  return std::pair(overlap.index().value(), overlap.propagators({1.0}, {{.tolerance = 1e-5}}).value()[0]);
}

TEST(BothBackends, AgreeWithinTheirBounds) {
  const KernelParameters kernel{.s = crossing_s + 0.1};
  const auto [fast_index, fast] = index_and_propagator(fast_backend(crossing_field(), kernel));
  const auto [index, reference] =
      index_and_propagator(reference_backend(crossing_field(), kernel, {.digits = 18, .plain_loops = true}));
  EXPECT_EQ(fast_index, index);
  EXPECT_EQ(std::abs(index), 1);
  for (int t = 0; t < 2; ++t) {
    for (const auto& [a, b] : {std::pair(fast.pion[t], reference.pion[t]),
                               std::pair(fast.left_current[t], reference.left_current[t])}) {
      EXPECT_NEAR(a.value, static_cast<double>(b.value), a.bound + b.bound);
      EXPECT_LT(a.bound + b.bound, 1e-3);
    }
  }
}

// So many sites have rough modes of Q and a space of low modes of D, which are found in double precision.
TEST(BothBackends, TheReferenceSearchesWithDoublesAndBoundsWithWideNumbers) {
  const GaugeField field = rough_field({4, 4, 2, 4}, 3, 0.5);
  const auto fast = Overlap(fast_backend(field)).propagators({0.1}).value()[0];
  Overlap reference(reference_backend(field));
  const auto wide = reference.propagators({0.1}, {{.tolerance = 1e-22}}).value()[0];
  EXPECT_LE(wide.residual, 1e-22);
  for (int t = 0; t < 4; ++t) {
    EXPECT_NEAR(fast.pion[t].value, static_cast<double>(wide.pion[t].value), fast.pion[t].bound);
    EXPECT_LT(wide.pion[t].bound, 1e-19);
  }
  EXPECT_GT(2 * reference.cost().low_precision_applications, reference.cost().kernel_applications);
}

TEST(BothBackends, DoubleDoubleAgreesWithMpfr) {
  const KernelParameters kernel{.s = crossing_s + 0.1, .clover = 0.5, .twist = {0.3, 0, 0, 1}};
  const auto moduli = [&](const ReferenceOptions& options) {
    Overlap overlap(reference_backend(crossing_field(), kernel, options));
    return overlap.kernel_spectrum(2, 1e-24).value().eigenvalues;
  };
  const auto wide = moduli({});
  const auto exact = moduli({.digits = 40});
  const DigitsScope scope(40);
  for (int k = 0; k < 2; ++k) EXPECT_LE(abs(wide[k].value - exact[k].value), wide[k].bound + exact[k].bound);
}

TEST(BothBackends, OnlyTheReferenceDecidesAtAKernelEigenvalueOfOneInTenToTheFifteen) {
  const GaugeField field = crossing_field();
  const auto lowest = [&field](double s) {
    return Overlap(one_thread(field, {s})).kernel_spectrum(1, 1e-12).value().eigenvalues[0].value;
  };
  const double slope = (lowest(crossing_s + 1e-4) - lowest(crossing_s - 1e-4)) / 2e-4;
  double s = crossing_s;
  for (int step = 0; step < 6; ++step) s -= (lowest(s) - 1e-15) / slope;

  const auto undecided = Overlap(fast_backend(field, {s})).index();
  EXPECT_NE(undecided.reason().find("cannot be told from zero"), std::string::npos);
  EXPECT_NE(undecided.reason().find("reference backend, which takes up to an estimated"), std::string::npos);

  Overlap reference(reference_backend(field, {s}));
  const int index = reference.index().value();
  const auto eigenvalue = reference.kernel_spectrum(1, 1e-20).value().eigenvalues[0];
  EXPECT_NEAR(static_cast<double>(eigenvalue.value), 1e-15, 5e-16);
  EXPECT_EQ(index, Overlap(reference_backend(field, {s}), {.assurance = Assurance::proved}).index().value());
  EXPECT_EQ(index, Overlap(fast_backend(field, {s + 1e-6 / slope})).index().value());
  EXPECT_EQ(index + 1, Overlap(fast_backend(field, {s - 1e-6 / slope})).index().value());
}

}  // namespace
}  // namespace epsqcd::testing
