// What a program that links the library may rely on.
#include <gtest/gtest.h>
#include <omp.h>

#include <cfenv>
#include <future>

#include <epsqcd/fast.hpp>
#include <epsqcd/gauge.hpp>
#include <epsqcd/minmax.hpp>
#include <epsqcd/overlap.hpp>
#include <epsqcd/reference.hpp>

namespace epsqcd {
namespace {

constexpr Dims host_dims{2, 2, 2, 2};

TEST(Host, KeepsItsOpenMpSettingsRoundingModeAndPrecisions) {
  const auto state = [] {
    return std::tuple(omp_get_max_threads(), omp_get_dynamic(), omp_get_max_active_levels(),
                      std::fegetround(), mpfr_get_default_prec(), mpfr_get_default_rounding_mode(),
                      Multiprecision::default_precision());
  };
  const GaugeField field = random_field(host_dims, 1);
  const int threads = omp_get_max_threads();
  const DigitsScope scope(77);
  omp_set_num_threads(3);
  std::fesetround(FE_DOWNWARD);
  const auto before = state();

  const auto rounds_to_nearest = [](const Progress&) { EXPECT_EQ(std::fegetround(), FE_TONEAREST); };
  Overlap overlap(fast_backend(field, {}, {.threads = 2}),
                  {.assurance = Assurance::proved, .progress = rounds_to_nearest});
  EXPECT_TRUE(overlap.propagators({0.1}).decided());
  EXPECT_TRUE(overlap.index().decided());
  Overlap reference(reference_backend(field, {}, {.digits = 16, .threads = 1}),
                    {.assurance = Assurance::estimated});
  EXPECT_TRUE(reference.kernel_spectrum(1, 0.1).decided());

  EXPECT_EQ(state(), before);
  std::fesetround(FE_TONEAREST);
  omp_set_num_threads(threads);
}

TEST(Host, MayWorkOnSeveralFieldsAtOnce) {
  const auto fast = [](int seed) {
    Overlap overlap(fast_backend(random_field(host_dims, seed), {}, {.threads = 1}));
    const auto pion = overlap.propagators({0.1}).value().front().pion.front();
    return std::pair(pion.value, pion.bound);
  };
  const auto reference = [](int digits) {
    const DigitsScope scope(digits);
    return minmax_of_degree<Multiprecision>(0.1, 20).value().coefficients;
  };
  auto first = std::async(std::launch::async, fast, 1);
  auto second = std::async(std::launch::async, fast, 2);
  auto third = std::async(std::launch::async, reference, 20);
  const auto fourth = reference(30);
  EXPECT_TRUE(third.get() == reference(20));
  EXPECT_TRUE(fourth == reference(30));
  EXPECT_EQ(first.get(), fast(1));
  EXPECT_EQ(second.get(), fast(2));
}

}  // namespace
}  // namespace epsqcd
