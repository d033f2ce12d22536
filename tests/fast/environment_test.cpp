// Threads, instruction sets, memory, and the state of the host program.
#include <omp.h>

#include <cfenv>
#include <cstdlib>
#include <epsqcd/fast.hpp>
#include <future>

#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using namespace backend_support;

/// The bytes of the results of every operation.
std::string all_results(const Backend<double>& backend, int size, Precision precision) {
  std::string bytes;
  const auto keep = [&bytes](const auto* data, std::size_t count) {
    bytes.append(reinterpret_cast<const char*>(data), sizeof(*data) * count);
  };
  const Block x = random_block(backend, size, precision, 1);
  Table<double> errors;
  Block y = backend.series({7, 0.01, random_table<double>(4, size, 2)}, x, &errors);
  backend.scale_chiralities(y, -1, 1);
  backend.combine(random_factors<double>(size, 3), y, random_factors<double>(size, 4), backend.kernel(x));
  backend.add_product(y, backend.gamma(0, x), random_matrix<double>(size, size, 5));
  keep(errors.data(), 4 * size);
  keep(backend.dots(x, y).data(), size);
  keep(backend.gram(x, y).data(), size * size);
  for (const auto& slice : backend.gram_by_slice(y, x)) keep(slice.data(), size * size);
  for (const auto& field : backend.export_fields(y)) keep(field.data(), field.size());
  return bytes;
}

class FastThreads : public testing::TestWithParam<std::string> {};

TEST_P(FastThreads, GiveTheSameBits) {
  for (const auto& [dims, size] :
       {std::pair{Dims{17, 16, 8, 2}, 1}, {{8, 11, 5, 4}, 1}, {{7, 7, 5, 7}, 10}, {{3, 4, 3, 2}, 19}}) {
    const GaugeField field = rough_field(dims);
    for (const Precision precision : precisions) {
      const std::string expected = all_results(*fast_backend(field, {}, {1, GetParam()}), size, precision);
      for (const int threads : {2, 3, 64}) {
        EXPECT_TRUE(all_results(*fast_backend(field, {}, {threads, GetParam()}), size, precision) == expected)
            << threads << " threads, " << size << " columns";
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, FastThreads, testing::ValuesIn(instruction_sets()),
                         [](const auto& info) { return info.param; });

TEST(FastHost, MayCallFromItsOwnThreadsAndTeams) {
  const GaugeField field = rough_field({6, 6, 6, 6});
  const auto shared = fast_backend(field, {}, {2});
  const std::string expected = all_results(*shared, 5, Precision::low);
  const auto with_shared = [&] { return all_results(*shared, 5, Precision::low); };
  auto other = std::async(std::launch::async, with_shared);
  auto own = std::async(std::launch::async,
                        [&] { return all_results(*fast_backend(field, {}, {3}), 5, Precision::low); });
  EXPECT_TRUE(with_shared() == expected);
  EXPECT_TRUE(other.get() == expected);
  EXPECT_TRUE(own.get() == expected);
  // Inside a team, OpenMP grants fewer threads than the backend asks for.
#pragma omp parallel num_threads(2)
  EXPECT_TRUE(with_shared() == expected);
}

TEST(FastHost, KeepsItsSettingsWhichChangeNoResult) {
  const auto backend = fast_backend(rough_field({6, 6, 6, 6}), {}, {3});
  const std::string expected = all_results(*backend, 5, Precision::low);
  const int threads = omp_get_max_threads();
  std::fesetround(FE_UPWARD);
  const std::string rounded_up = all_results(*backend, 5, Precision::low);
  volatile float tiny = std::numeric_limits<float>::min();
  volatile float sum = 1 + tiny;
  std::fesetround(FE_TONEAREST);
  EXPECT_GT(sum, 1);
  EXPECT_TRUE(rounded_up == expected);
  EXPECT_EQ(omp_get_max_threads(), threads);
#pragma omp parallel num_threads(3)
  EXPECT_GT(tiny / 4, 0);
}

TEST(FastMemory, BlocksSurviveTheReuseOfMemoryAndOutliveTheirBackend) {
  const GaugeField field({4, 4, 4, 4});
  auto backend = fast_backend(field);
  const Block kept = backend->random(3, {});
  const auto expected = backend->export_fields(kept);
  // More than the pool keeps.
  for (int round = 0; round < 2; ++round)
    EXPECT_EQ(backend->gamma(0, backend->zeros(2000, Precision::full)).size(), 2000);
  backend = fast_backend(field);
  EXPECT_EQ(backend->export_fields(kept), expected);
}

TEST(FastMemory, AChangeReachesNoOtherCopyOfAColumn) {
  const auto backend = fast_backend(GaugeField({3, 3, 3, 3}));
  const Block x = backend->random(2, {});
  const auto original = backend->export_fields(x);
  const std::vector<Column> columns{{&x, 1}, {&x, 0}, {&x, 1}};
  const std::vector<double> a = random_factors<double>(3, 1);
  const std::vector<std::function<void(Block&)>> changes{
      [&](Block& y) { backend->scale_chiralities(y, 1, -1); },
      [&](Block& y) { backend->combine(a, y, a, y); },
      [&](Block& y) { backend->add_product(y, x, random_matrix<double>(2, 3, 2)); }};
  for (const auto& change : changes) {
    Block shared = backend->gather(columns, Precision::full);
    Block separate = backend->import_fields(backend->export_fields(shared));
    change(shared);
    change(separate);
    EXPECT_EQ(backend->export_fields(shared), backend->export_fields(separate));
    EXPECT_EQ(backend->export_fields(x), original);
  }
}

TEST(FastOptions, ChooseTheInstructionSet) {
  const char* const outer = std::getenv("EPSQCD_ISA");
  const std::string saved = outer != nullptr ? outer : "";
  const std::vector<std::string> names = instruction_sets();
  EXPECT_EQ(names.back(), "portable");
  unsetenv("EPSQCD_ISA");
  EXPECT_EQ(chosen_instruction_set(), names.front());
  setenv("EPSQCD_ISA", "portable", 1);
  EXPECT_EQ(chosen_instruction_set(), "portable");
  setenv("EPSQCD_ISA", "mmx", 1);
  EXPECT_THAT([] { return chosen_instruction_set(); }, refuses("EPSQCD_ISA"));
  for (const std::string& name : names) EXPECT_EQ(chosen_instruction_set({0, name}), name);
  setenv("EPSQCD_ISA", saved.c_str(), 1);
}

TEST(FastOptions, BadOnesAreRefused) {
  const GaugeField field({2, 2, 2, 2});
  EXPECT_THAT([&] { return fast_backend(field, {}, {-1}); }, refuses("threads"));
  EXPECT_THAT([&] { return fast_backend(field, {}, {1000000}); }, refuses("threads"));
  EXPECT_THAT([&] { return fast_backend(field, {}, {1, "mmx"}); }, refuses("\"mmx\""));
}

}  // namespace
}  // namespace epsqcd
