// Rates of the fast backend's operations. A name reads operation<precision>/L/columns/threads, on L^4 sites.
//
// "site" is the time for one site of one column (for a series, and one application of Q), and "flop" is the
// rate of useful arithmetic as counted below. With one thread they refer to CPU time, and with more to wall
// time. The variable EPSQCD_ISA selects the instruction set.
#include "core/lattice/backend.hpp"

#include <benchmark/benchmark.h>

#include <epsqcd/fast.hpp>

namespace epsqcd {
namespace {

/// The customary count for the hopping term. The diagonal (48) and Clenshaw's own work are not counted.
constexpr double kernel_flop = 1320;
/// 12 complex multiply-adds, for one site of one pair of columns.
constexpr double pair_flop = 96;
constexpr int basis_columns = 32;
constexpr int degree = 20;

/// Links and data do not change the work, so they are unit links and random fields.
struct Case {
  Case(const benchmark::State& state, Precision precision)
      : extent(static_cast<int>(state.range(0))),
        columns(static_cast<int>(state.range(1))),
        backend(fast_backend(GaugeField({extent, extent, extent, extent}), {},
                             {.threads = static_cast<int>(state.range(2))})),
        block(random_block(columns, precision)) {}

  [[nodiscard]] Block random_block(int size, Precision precision) const {
    const Block field = backend->random(1, {});
    return backend->gather(std::vector<Column>(size, {&field, 0}), precision);
  }

  /// An iteration makes `passes` over each site and column, of `flop` each.
  void report(benchmark::State& state, int passes, double flop) const {
    using benchmark::Counter;
    const double items = static_cast<double>(volume(backend->dims())) * columns * passes;
    state.counters["site"] = {items, Counter::kIsIterationInvariantRate | Counter::kInvert};
    if (flop > 0) state.counters["flop"] = {items * flop, Counter::kIsIterationInvariantRate};
  }

  int extent;
  int columns;
  std::shared_ptr<Backend<double>> backend;
  Block block;
};

void kernel(benchmark::State& state, Precision precision) {
  const Case on(state, precision);
  while (state.KeepRunning()) benchmark::DoNotOptimize(on.backend->kernel(on.block));
  on.report(state, 1, kernel_flop);
}

void series(benchmark::State& state, Precision precision) {
  const Case on(state, precision);
  KernelSeries<double> series{7, 0.004, {degree + 1, 1}};
  for (int k = 0; k <= degree; ++k) series.coefficients(k, 0) = 1.0 / (k + 1);
  Table<double> step_errors;
  while (state.KeepRunning()) benchmark::DoNotOptimize(on.backend->series(series, on.block, &step_errors));
  on.report(state, 2 * degree, kernel_flop);
}

void gram(benchmark::State& state, Precision precision) {
  const Case on(state, precision);
  const Block basis = on.random_block(basis_columns, precision);
  while (state.KeepRunning()) benchmark::DoNotOptimize(on.backend->gram(basis, on.block));
  on.report(state, 1, basis_columns * pair_flop);
}

void add_product(benchmark::State& state, Precision precision) {
  Case on(state, precision);
  const Block basis = on.random_block(basis_columns, precision);
  const Matrix<double> factors(basis_columns, on.columns);
  while (state.KeepRunning()) on.backend->add_product(on.block, basis, factors);
  on.report(state, 1, basis_columns * pair_flop);
}

void gather(benchmark::State& state, Precision precision) {
  const Case on(state, precision);
  std::vector<Column> columns(on.columns);
  for (int j = 0; j < on.columns; ++j) columns[j] = {&on.block, j};
  while (state.KeepRunning()) benchmark::DoNotOptimize(on.backend->gather(columns, precision));
  on.report(state, 1, 0);
}

void register_operation(const std::string& name, void (*operation)(benchmark::State&, Precision)) {
  for (const Precision precision : {Precision::low, Precision::full}) {
    for (const int threads : {1, 2}) {
      const std::string title = name + (precision == Precision::low ? "<single>" : "<double>");
      auto* const family = benchmark::RegisterBenchmark(title.c_str(), operation, precision);
      family->ArgsProduct({{4, 8, 12, 16}, {1, 4, 6, 8, 12, 32}, {threads}})->Unit(benchmark::kMillisecond);
      if (threads > 1) family->UseRealTime();
    }
  }
}

}  // namespace
}  // namespace epsqcd

int main(int argc, char** argv) {
  using namespace epsqcd;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("instruction set", chosen_instruction_set());
  register_operation("kernel", kernel);
  register_operation("series", series);
  register_operation("gram", gram);
  register_operation("add_product", add_product);
  register_operation("gather", gather);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
