// mpirun -n N benchmark_ranks X Y Z T [THREADS [RANKS_ALONG_Z]]
//
// Times the sign function's series on 12 columns, and bare exchanges. These are the constants
// of the cost model in docs/parallel.md. Each time is that of the slowest rank, in the best of several runs.
#include <fmt/format.h>
#include <sys/resource.h>

#include <chrono>
#include <cstdio>

#include "core/gauge/parts.hpp"
#include "core/lattice/backend.hpp"
#include "core/require.hpp"
#include "fast/split_backend.hpp"
#include "mpi/transport.hpp"

namespace epsqcd {
namespace {

/// Of one call.
template <class Work>
double best_seconds(Communicator& ranks, int calls, const Work& work) {
  double best = std::numeric_limits<double>::infinity();
  for (int run = 0; run < 4; ++run) {
    static_cast<void>(ranks.sum(0));
    const auto start = std::chrono::steady_clock::now();
    for (int call = 0; call < calls; ++call) work();
    best = std::min(
        best, ranks.largest(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()));
  }
  return best / calls;
}

std::string timings(const Partition& partition, int threads) {
  constexpr int columns = 12;
  constexpr int degree = 12;
  Communicator& ranks = partition.communicator();
  const auto backend = fast_backend(flux_field(partition, 1, 1), partition, {}, {.threads = threads});
  KernelSeries<double> series{7, 0.01, Table<double>(degree + 1, 1)};
  std::fill_n(series.coefficients.data(), degree + 1, 0.1);
  const auto sites = static_cast<double>(volume(partition.dims()));
  const int calls = 1 + static_cast<int>(8192 / sites);
  std::string text = fmt::format("{}x{} ranks; ns for each site and column of one Q:", partition.grid()[2],
                                 partition.grid()[3]);
  const Block random = backend->random(columns, {});
  std::vector<Column> all(columns);
  for (int j = 0; j < columns; ++j) all[j] = {&random, j};
  for (const Precision precision : {Precision::low, Precision::full}) {
    const Block x = backend->gather(all, precision);
    const double seconds = best_seconds(ranks, calls, [&] { return backend->series(series, x, nullptr); });
    text += fmt::format(" {} {:.1f}", precision == Precision::low ? "single" : "double",
                        1e9 * seconds / (sites * columns * 2 * degree));
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  text +=
      fmt::format("; peak memory {:.0f} MB\n", 1024e-6 * ranks.largest(static_cast<double>(usage.ru_maxrss)));
  if (ranks.size() == 1) return text;

  std::vector<std::byte> sent(1 << 20);
  std::vector<std::byte> received(sent.size());
  const auto shift = [&](std::size_t bytes) {
    const Outgoing out{(ranks.rank() + 1) % ranks.size(), std::span(sent).first(bytes)};
    const Incoming in{(ranks.rank() + ranks.size() - 1) % ranks.size(), std::span(received).first(bytes)};
    return 1e6 * best_seconds(ranks, 50, [&] { ranks.exchange({&out, 1}, {&in, 1}); });
  };
  const double latency = shift(8);
  return text + fmt::format("an exchange of 8 bytes {:.1f} us, and of 1 MiB {:.0f} us\n", latency,
                            shift(sent.size()));
}

}  // namespace
}  // namespace epsqcd

int main(int argc, char** argv) {
  using namespace epsqcd;
  int level = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  int status = 0;
  try {
    require_input(argc >= 5 && argc <= 7, "give X Y Z T [THREADS [RANKS_ALONG_Z]]");
    const auto number = [argv](int i) { return std::stoi(argv[i]); };
    Ranks ranks{mpi_communicator(MPI_COMM_WORLD)};
    if (argc > 6) ranks.grid = {number(6), ranks.communicator->size() / std::max(1, number(6))};
    const std::string text = ranks.communicator->together([&] {
      return timings(Partition({number(1), number(2), number(3), number(4)}, ranks),
                     argc > 5 ? number(5) : 1);
    });
    if (ranks.communicator->first()) std::fputs(text.c_str(), stdout);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    status = 2;
  }
  MPI_Finalize();
  return status;
}
