// A benchmark's name reads operation/L/columns/threads, on L^4 sites. docs/backends.md explains the counters.
#include <fmt/format.h>
#include <omp.h>

#include <set>

#include <epsqcd/fast.hpp>

#include "fast/benchmarks/trial.hpp"

namespace epsqcd::benchmarks {

void Trial::run(const std::function<Work()>& iteration) const {
  Work done{};
  const double seconds = seconds_for([&] {
    while (state.KeepRunning()) done = iteration();
  });
  const double site_rate =
      static_cast<double>(volume(dims)) * static_cast<double>(state.iterations()) / seconds;
  state.counters["ns_per_site"] = 1e9 / (site_rate * done.passes);
  state.counters["gflops"] = 1e-9 * site_rate * (done.single_flop + done.double_flop);
  state.counters["peak_percent"] =
      100 * site_rate * (done.single_flop + 2 * done.double_flop) / machine.single_flop;
  state.counters["memory_percent"] = 100 * site_rate * done.bytes / machine.bytes;
}

Work Trial::work(double passes, double flop, double fields) const {
  const bool low = precision == Precision::low;
  const double field_bytes = 2.0 * site_components * (low ? sizeof(float) : sizeof(double));
  return {passes, low ? passes * flop : 0, low ? 0 : passes * flop, passes * fields * field_bytes};
}

namespace {

using Operation = void (*)(const Trial&);
using Values = std::vector<std::int64_t>;

void register_all(int threads) {
  const Machine machine = measure_machine(threads);
  benchmark::AddCustomContext(fmt::format("peak of {} thread(s)", threads),
                              fmt::format("{:.1f} GFlop/s in single precision, {:.1f} GB/s from memory",
                                          1e-9 * machine.single_flop, 1e-9 * machine.bytes));
  const auto add = [&](const std::string& name, Operation operation, Precision precision,
                       const Values& extents, const Values& columns) {
    const auto function = [=](benchmark::State& state) {
      const auto extent = static_cast<int>(state.range(0));
      operation({state,
                 machine,
                 {extent, extent, extent, extent},
                 static_cast<int>(state.range(1)),
                 threads,
                 precision});
    };
    benchmark::RegisterBenchmark(name.c_str(), function)
        ->ArgsProduct({extents, columns, {threads}})
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
  };
  const std::pair<std::string, Operation> operations[] = {{"kernel", kernel},   {"series", series},
                                                          {"gram", gram},       {"add_product", add_product},
                                                          {"combine", combine}, {"gather", gather}};
  for (const auto& [name, operation] : operations) {
    add(name + "<single>", operation, Precision::low, {4, 8, 12, 16}, {1, 4, 8, 12, 32});
    add(name + "<double>", operation, Precision::full, {4, 8, 12, 16}, {1, 4, 8, 12, 32});
  }
  add("kernel_modes", kernel_modes, Precision::full, {4, 8}, {12, 32});
  add("solve", solve, Precision::full, {4, 8}, {1, 12});
}

}  // namespace
}  // namespace epsqcd::benchmarks

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("instruction set", epsqcd::chosen_instruction_set());
  for (const int threads : std::set{1, omp_get_max_threads()}) epsqcd::benchmarks::register_all(threads);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
