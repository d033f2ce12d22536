#include <gtest/gtest.h>

#include <functional>
#include <thread>

#include "core/lattice/algebra.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {
namespace {

void expect_refusal(const std::string& cause, const std::function<void()>& call) {
  try {
    call();
    ADD_FAILURE() << "accepted a bad " << cause;
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
  }
}

TEST(Overlap, RefusesBadArgumentsBeforeAnyWork) {
  const Dims dims{2, 2, 2, 2};
  const auto backend = one_thread(GaugeField(dims));
  const double nan = std::nan("");
  expect_refusal("backend", [] { Overlap<double> overlap(nullptr); });
  expect_refusal("probability", [&] { Overlap overlap(backend, {.failure_probability = 0}); });
  expect_refusal("kernel modes", [&] { Overlap overlap(backend, {.kernel_modes = -1}); });
  Overlap large(one_thread(GaugeField({6, 6, 6, 7})), {.assurance = Assurance::proved});
  expect_refusal("1296", [&] { static_cast<void>(large.spectrum(1)); });
  expect_refusal("1296", [&] { static_cast<void>(large.propagators({0.1})); });
  EXPECT_EQ(large.cost().kernel_applications, 0);

  Overlap overlap(backend);
  for (const int count : {0, 17}) {
    expect_refusal("count", [&] { static_cast<void>(overlap.kernel_spectrum(count)); });
    expect_refusal("count", [&] { static_cast<void>(overlap.spectrum(count)); });
  }
  for (const double bad : {-0.1, 2.9, nan}) {
    expect_refusal("mass", [&] { static_cast<void>(overlap.propagators({0.1, bad})); });
    expect_refusal("tolerance", [&] { static_cast<void>(overlap.propagators({0.1}, {{.tolerance = bad}})); });
    expect_refusal("accuracy", [&] { static_cast<void>(overlap.zero_modes(bad)); });
  }
  expect_refusal("mass", [&] { static_cast<void>(overlap.propagators({})); });
  expect_refusal("coordinate",
                 [&] { static_cast<void>(overlap.propagators({0.1}, {{}, {.position = {0, 0, 2, 0}}})); });
  expect_refusal("192", [&] { static_cast<void>(overlap.apply_sign(QuarkField<double>(5, 1))); });
  expect_refusal("finite", [&] { static_cast<void>(overlap.solve({QuarkField<double>(192, nan)}, 0.1)); });
  expect_refusal("zero", [&] { static_cast<void>(overlap.solve({QuarkField<double>(192)}, 0.1)); });
  EXPECT_EQ(overlap.cost().kernel_applications, 0);
}

std::vector<double> all_numbers(const GaugeField& field, int threads) {
  Overlap overlap(fast_backend(field, {}, {.threads = threads}));
  std::vector<double> numbers;
  for (const auto& list :
       {overlap.spectrum(2).value().eigenvalues, overlap.propagators({0.05}).value()[0].pion}) {
    for (const auto& [value, bound] : list) numbers.insert(numbers.end(), {value, bound});
  }
  return numbers;
}

TEST(Overlap, GivesTheSameBitsOnAnyNumberOfThreads) {
  const GaugeField field = rough_field({4, 3, 4, 4}, 1, 0.3);
  const auto expected = all_numbers(field, 1);
  for (const int threads : {2, 3}) EXPECT_EQ(all_numbers(field, threads), expected);
}

TEST(Overlap, WorksOnTwoFieldsAtOnce) {
  const GaugeField a = rough_field({2, 2, 2, 3}, 1);
  const GaugeField b = rough_field({2, 2, 3, 2}, 2);
  std::vector<double> beside;
  std::thread other([&] { beside = all_numbers(b, 1); });
  const auto here = all_numbers(a, 1);
  other.join();
  EXPECT_EQ(here, all_numbers(a, 1));
  EXPECT_EQ(beside, all_numbers(b, 1));
}

TEST(Overlap, CountsTheCertificatesOfUndecidedCalls) {
  Overlap overlap(one_thread(rough_field({2, 2, 2, 2}, 1)));
  EXPECT_EQ(overlap.failure_probability(), 0);
  EXPECT_FALSE(overlap.propagators({0.1}, {{.max_iterations = 1}}).decided());
  const double spent = overlap.failure_probability();
  EXPECT_GT(spent, 0);
  EXPECT_GT(overlap.index().failure_probability(), spent);
}

TEST(Overlap, SaysWhichSavedModesHaveConverged) {
  const auto backend = one_thread(rough_field({2, 3, 2, 3}, 1));
  const Algebra<double> algebra(*backend);
  const SavedModes<double> saved = Overlap(backend).kernel_modes().value();
  ASSERT_TRUE(saved.converged > 0 && saved.converged < saved.vectors.size());
  const Block modes = backend->import_fields(std::span(saved.vectors).first(saved.converged));
  const Block images = backend->kernel(modes);
  EXPECT_LT(std::ranges::max(
                algebra.residual_norms(Enclosure(algebra.copy(images)), backend->dots(modes, images), modes)),
            1e-12);
}

TEST(Overlap, CanBeInterruptedAtAnyReportAndGoOn) {
  struct Interruption {};
  const auto backend = one_thread(rough_field({2, 2, 2, 2}, 4));
  const auto expected = Overlap(backend).propagators({0.001}).value()[0].pion[1];
  int interruptions = 0;
  for (int stop = 1; stop < 400; stop += 1 + stop / 4) {
    int reports = 0;
    Overlap overlap(backend, {.progress = [&](const Progress& progress) {
                      EXPECT_TRUE(progress.fraction >= 0 && progress.fraction <= 1);
                      if (++reports == stop) throw Interruption();
                    }});
    try {
      static_cast<void>(overlap.propagators({0.001}));
    } catch (const Interruption&) {
      ++interruptions;
      const auto found = overlap.propagators({0.001}).value()[0].pion[1];
      EXPECT_NEAR(found.value, expected.value, found.bound + expected.bound);
    }
  }
  EXPECT_GT(interruptions, 10);
}

}  // namespace
}  // namespace epsqcd::testing
