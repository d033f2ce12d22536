// The operations of the fast backend. Links and data do not change their work, so they get unit links and
// copies of one random field.
#include <epsqcd/fast.hpp>

#include "fast/benchmarks/trial.hpp"

namespace epsqcd::benchmarks {
namespace {

/// 12 complex multiply-adds, for one site of one pair of columns.
constexpr double pair_flop = 96;
/// The links of a site are as large as this many fields.
constexpr double link_fields = 3;
constexpr int degree = 20;

/// As many as a solver has, where that takes little memory.
int basis_size(const Trial& trial) { return trial.dims[0] <= 8 ? 200 : 32; }

struct Operands {
  /// `other` has this many columns.
  Operands(const Trial& trial, int other_columns)
      : backend(fast_backend(GaugeField(trial.dims), {}, {.threads = trial.threads})) {
    const Block field = backend->random(1, {});
    block = backend->gather(std::vector<Column>(trial.columns, {&field, 0}), trial.precision);
    other = backend->gather(std::vector<Column>(other_columns, {&field, 0}), trial.precision);
    // A change gives each column memory of its own.
    backend->scale_chiralities(block, 1, -1);
    backend->scale_chiralities(other, 1, -1);
  }

  std::shared_ptr<Backend<double>> backend;
  Block block;
  Block other;
};

}  // namespace

void kernel(const Trial& trial) {
  const Operands on(trial, 0);
  trial.run([&] {
    benchmark::DoNotOptimize(on.backend->kernel(on.block));
    return trial.work(trial.columns, kernel_flop, 2 + link_fields / trial.columns);
  });
}

// A step applies Q twice. It reads the source and two iterates, and writes one.
void series(const Trial& trial) {
  const Operands on(trial, 0);
  KernelSeries<double> series{7, 0.004, {degree + 1, 1}};
  for (int k = 0; k <= degree; ++k) series.coefficients(k, 0) = 1.0 / (k + 1);
  Table<double> step_errors;
  trial.run([&] {
    benchmark::DoNotOptimize(on.backend->series(series, on.block, &step_errors));
    return trial.work(2.0 * degree * trial.columns, kernel_flop, (4 + link_fields / trial.columns) / 2);
  });
}

void gram(const Trial& trial) {
  const int basis_columns = basis_size(trial);
  const Operands on(trial, basis_columns);
  trial.run([&] {
    benchmark::DoNotOptimize(on.backend->gram(on.other, on.block));
    return trial.work(trial.columns, basis_columns * pair_flop, 1 + 1.0 * basis_columns / trial.columns);
  });
}

void add_product(const Trial& trial) {
  const int basis_columns = basis_size(trial);
  Operands on(trial, basis_columns);
  const Matrix<double> factors(basis_columns, trial.columns);
  trial.run([&] {
    on.backend->add_product(on.block, on.other, factors);
    return trial.work(trial.columns, basis_columns * pair_flop, 2 + 1.0 * basis_columns / trial.columns);
  });
}

void combine(const Trial& trial) {
  Operands on(trial, trial.columns);
  const std::vector<double> halves(trial.columns, 0.5);
  trial.run([&] {
    on.backend->combine(halves, on.block, halves, on.other);
    return trial.work(trial.columns, 3 * 2 * site_components, 3);
  });
}

// To the other precision, since columns in the same one are shared and not copied.
void gather(const Trial& trial) {
  const Operands on(trial, 0);
  std::vector<Column> columns(trial.columns);
  for (int j = 0; j < trial.columns; ++j) columns[j] = {&on.block, j};
  const bool low = trial.precision == Precision::low;
  trial.run([&] {
    benchmark::DoNotOptimize(on.backend->gather(columns, low ? Precision::full : Precision::low));
    return trial.work(trial.columns, 0, low ? 3 : 1.5);
  });
}

}  // namespace epsqcd::benchmarks
