// The backend and Overlap on every grid of ranks, against one process.
#include <epsqcd/overlap.hpp>

#include <map>

#include "fast/split_backend.hpp"
#include "tests/core/lattice/backend_support.hpp"
#include "tests/mpi/layouts.hpp"

namespace epsqcd::test {
namespace {

namespace support = backend_support;

struct Outputs {
  std::vector<QuarkField<double>> fields;
  std::vector<double> numbers;

  void add(const Table<double>& table) {
    numbers.insert(numbers.end(), table.data(), table.data() + table.rows() * table.columns());
  }
  void add(const Matrix<double>& matrix) {
    for (const auto& z : std::span(matrix.data(), matrix.rows() * matrix.columns()))
      numbers.insert(numbers.end(), {z.real(), z.imag()});
  }
  void add(const std::vector<QuarkField<double>>& more) {
    fields.insert(fields.end(), more.begin(), more.end());
  }
};

Outputs all_operations(const Backend<double>& backend, int columns) {
  Outputs out;
  for (const Precision precision : support::precisions) {
    const Block x = support::random_block(backend, columns, precision, 1);
    Block y = backend.kernel(x);
    backend.add_product(y, x, support::random_matrix<double>(columns, columns, 2));
    const KernelSeries<double> series{9, 0.01, support::random_table<double>(4, columns, 3)};
    Table<double> errors;
    out.add(backend.export_fields(backend.series(series, y, &errors)));
    out.add(errors);
    out.add(
        backend.export_fields(backend.series({9, 0, support::random_table<double>(1, 1, 4)}, x, nullptr)));
    Block zeros = backend.zeros(1, precision);
    backend.scale_chiralities(zeros, -1, 1);
    out.add(backend.export_fields(backend.kernel(zeros)));
    out.add(backend.gram(x, y));
    for (const Matrix<double>& slice : backend.gram_by_slice(y, x)) out.add(slice);
    for (const double dot : backend.dots(x, y)) out.numbers.push_back(dot);
    const Rounding rounding = backend.rounding(precision);
    out.numbers.insert(out.numbers.end(),
                       {rounding.kernel, rounding.sum, rounding.underflow, backend.kernel_norm_limit()});
  }
  return out;
}

void expect_same(const Outputs& split, const Outputs& whole, const SplitField& field) {
  EXPECT_TRUE(same_bits(split.numbers, whole.numbers));
  EXPECT_EQ(split.fields.size(), whole.fields.size());
  for (std::size_t j = 0; j < std::min(split.fields.size(), whole.fields.size()); ++j)
    EXPECT_TRUE(same_bits(split.fields[j], slab_of(whole.fields[j], field))) << j;
}

void expect_same_operations(const Dims& dims, int columns, const FastOptions& options, double clover = 0) {
  const GaugeField whole = support::rough_field(dims);
  const KernelParameters parameters{0.3, TimeBoundary::antiperiodic, clover, {clover, 0, clover, 0}};
  const Outputs wanted =
      all_operations(*fast_backend(whole, parameters, {1, options.instruction_set}), columns);
  for_all_grids([&](MPI_Comm ranks, const RankGrid& grid) {
    const SplitField field = split_copy(ranks, whole, grid);
    expect_same(all_operations(*fast_backend(field, parameters, options), columns), wanted, field);
  });
}

TEST(SplitBackend, GivesTheSameBitsOnOddExtentsWithEveryInstructionSet) {
  for (const std::string& set : instruction_sets()) {
    SCOPED_TRACE(set);
    expect_same_operations({3, 2, 5, 7}, 7, {1, set});
  }
}

// Here a plane has several strips and pieces, and a block takes several batches.
TEST(SplitBackend, GivesTheSameBitsWithOtherThreadsOnEachRank) {
  expect_same_operations({13, 11, 5, 7}, 5, {.threads = 1 + rank_in(MPI_COMM_WORLD)});
}

TEST(SplitBackend, GivesTheSameBitsWithAFoldedColumn) {
  for (const int columns : {1, 5}) expect_same_operations({8, 9, 4, 5}, columns, {.threads = 2});
}

TEST(SplitBackend, GivesTheSameBitsWithCloverAndTwist) {
  for (const int columns : {1, 6}) expect_same_operations({5, 4, 5, 4}, columns, {.threads = 1}, 1.3);
}

TEST(SplitBackend, TheGridIsThatOfTheLeastWork) {
  const Ranks four{mpi_communicator(MPI_COMM_WORLD)};
  EXPECT_EQ(Partition({8, 8, 8, 16}, four).grid(), (Dims{1, 1, 1, 4}));
  EXPECT_EQ(Partition({8, 8, 6, 6}, four).grid(), (Dims{1, 1, 2, 2}));
  EXPECT_EQ(Partition({8, 8, 12, 3}, four).grid(), (Dims{1, 1, 4, 1}));
  EXPECT_THAT([&] { Partition({4, 4, 4, 4}, {four.communicator, {{3, 1}}}); },
              support::refuses("number of ranks, 4"));
  EXPECT_THAT([&] { Partition({4, 4, 4, 3}, {four.communicator, {{1, 4}}}); }, support::refuses("exceeds"));
}

/// Stands for rank 0 of 16, and notes what it sends.
class Watcher final : public Transport {
 public:
  explicit Watcher(std::vector<Outgoing>& sent) : sent_(&sent) {}
  Place place() const override { return {0, 16, 1}; }
  void start(std::uint64_t, std::span<const Outgoing> out, std::span<const Incoming> in) override {
    std::ranges::copy_if(out, std::back_inserter(*sent_),
                         [](const Outgoing& one) { return !one.bytes.empty(); });
    for (const Incoming& message : in) std::ranges::fill(message.bytes, std::byte{});
  }
  void poll() override {}
  std::optional<Failure> finish() override { return std::nullopt; }
  Failure fail(const Failure& own) override { return own; }
  std::unique_ptr<Transport> split(int) override { return nullptr; }

 private:
  std::vector<Outgoing>* sent_;
};

TEST(SplitBackend, ASeriesSendsHalfSpinorsToTheFourNeighboursAndNothingElse) {
  std::vector<Outgoing> sent;
  const Partition partition({2, 3, 8, 12},
                            {std::make_shared<Communicator>(std::make_unique<Watcher>(sent)), {{4, 4}}});
  const auto backend = fast_backend(GaugeField(partition.padded_dims()), partition, {}, {.threads = 1});
  constexpr int columns = 16;  // they fill the lanes of every instruction set
  const Block x = backend->zeros(columns, Precision::low);
  sent.clear();
  constexpr int degree = 5;
  static_cast<void>(backend->series({9, 0, Table<double>(degree + 1, 1)}, x, nullptr));
  std::map<int, std::size_t> bytes;
  for (const Outgoing& message : sent) bytes[message.rank] += message.bytes.size();
  constexpr std::size_t plane = 2 * degree * columns * 6 * 12 * sizeof(float);
  EXPECT_EQ(bytes,
            (std::map<int, std::size_t>{{1, 3 * plane}, {3, 3 * plane}, {4, 2 * plane}, {12, 2 * plane}}));
}

Outputs overlap_results(Overlap<double> overlap, const QuarkField<double>& source) {
  Outputs out;
  const auto solution = overlap.solve({source}, 0.8);
  const BoundedField<double>& column = solution.value().columns[0];
  const BoundedField<double> image = overlap.apply_dirac(column.field, 0.8).value();
  out.fields = {column.field, image.field};
  out.numbers = {column.bound, image.bound, solution.failure_probability()};
  return out;
}

// All but one rank have zeros alone in their slabs of the source, and must still agree on its chirality.
TEST(SplitBackend, AHostPassesSlabsInAndOutOfOverlap) {
  const GaugeField whole = roughened(GaugeField({2, 2, 3, 3}), 0.3, 1);
  QuarkField<double> source(site_components * whole.sites());
  source.back() = 1;
  const Outputs wanted = overlap_results(Overlap(fast_backend(whole, {}, {.threads = 1})), source);
  const SplitField field = split_copy(MPI_COMM_WORLD, whole);
  expect_same(overlap_results(Overlap(fast_backend(field, {}, {.threads = 1})), slab_of(source, field)),
              wanted, field);
}

}  // namespace
}  // namespace epsqcd::test
