// The fast backend: checks its arguments and passes them on.
#include <strings.h>

#include <atomic>
#include <cstdlib>

#include "core/lattice/backend_checks.hpp"
#include "core/parallel/machine.hpp"
#include "fast/operations/operations.hpp"
#include "fast/operations/wilson.hpp"
#include "fast/split_backend.hpp"

namespace epsqcd {
namespace fast {
namespace {

InstructionSet choose_instruction_set(const FastOptions& options) {
  const char* const variable = std::getenv("EPSQCD_ISA");
  const bool from_variable = options.instruction_set.empty() && variable != nullptr;
  const std::string wanted = from_variable ? variable : options.instruction_set;
  const std::vector<InstructionSet> sets = available_instruction_sets();
  const auto found = std::ranges::find_if(sets, [&wanted](const InstructionSet& set) {
    return wanted.empty() || strcasecmp(wanted.c_str(), std::string(set.name).c_str()) == 0;
  });
  std::string names;
  for (const InstructionSet& set : sets) names.append(names.empty() ? "" : ", ").append(set.name);
  require_input(found != sets.end(), "the instruction set \"{}\"{} is not available; this machine has {}",
                wanted, from_variable ? " of EPSQCD_ISA" : "", names);
  return *found;
}

/// The kinds of operation, as the ranks compare them.
enum class Operation {
  zeros,
  random,
  import_fields,
  gather,
  scale,
  gamma,
  combine,
  add_product,
  dots,
  gram,
  gram_by_slice,
  kernel,
  series
};

template <class Entry>
std::span<const Entry> entries_of(const Table<Entry>& table) {
  return {table.data(), static_cast<std::size_t>(table.rows()) * table.columns()};
}

class FastBackend final : public Backend<double> {
 public:
  FastBackend(const GaugeField& part, const Partition& partition, const KernelParameters& parameters,
              const KernelTerms& terms, const FastOptions& options)
      : context_{partition,
                 partition.slab().extents,
                 partition.sites(),
                 thread_count(options.threads),
                 choose_instruction_set(options),
                 std::make_shared<Pool>()},
        parameters_(parameters),
        sizes_(terms.sizes()),
        digest_(digest_of_kernel(part, partition, parameters)),
        plain_(context_, terms, parameters.s),
        low_(context_, plain_, sizes_, parameters.s),
        full_(context_, plain_, sizes_, parameters.s) {}

  const Dims& dims() const override { return context_.partition.dims(); }
  const Partition& partition() const override { return context_.partition; }
  const KernelParameters& parameters() const override { return parameters_; }
  const Digest& kernel_digest() const override { return digest_; }
  double kernel_norm_limit() const override { return bound_kernel_norm(sizes_, parameters_.s); }
  Rounding rounding(Precision precision) const override {
    return precision == Precision::low ? low_.rounding() : full_.rounding();
  }
  std::int64_t kernel_applications(Precision precision) const override { return counter(precision); }
  std::shared_ptr<void> scalar_scope() const override {
    return std::make_shared<DenseThreads>(context_.threads);
  }

  Block zeros(int size, Precision precision) const override {
    check_block_size(size);
    record(Operation::zeros, size, precision);
    return fast::zeros(context_, size, precision);
  }
  Block random(int size, const RandomStream& stream) const override {
    check_block_size(size);
    record(Operation::random, size, stream.seed, stream.purpose, stream.number);
    return fast::random(context_, size, stream);
  }
  Block import_fields(std::span<const QuarkField<double>> fields) const override {
    for (const QuarkField<double>& field : fields) check_field_size(field.size(), partition());
    record(Operation::import_fields, fields.size());
    return fast::import_fields(context_, fields);
  }
  std::vector<QuarkField<double>> export_fields(const Block& block) const override {
    return fast::export_fields(context_, block);
  }
  Block gather(std::span<const Column> columns, Precision precision) const override {
    check_columns(columns);
    record(Operation::gather, precision);
    for (const Column& column : columns) record(*column.block, column.index);
    return fast::gather(context_, columns, precision);
  }

  void scale_chiralities(Block& block, int plus, int minus) const override {
    check_chirality_factors(plus, minus);
    record(Operation::scale, block, plus, minus);
    fast::scale_chiralities(context_, block, plus, minus);
  }
  Block gamma(int mu, const Block& block) const override {
    check_direction(mu);
    record(Operation::gamma, mu, block);
    return fast::gamma(context_, mu, block);
  }
  void combine(std::span<const double> a, Block& y, std::span<const double> b,
               const Block& x) const override {
    check_combination(a.size(), y, b.size(), x);
    record(Operation::combine, y, a, b);
    fast::combine(context_, a, y, b, x);
  }
  void add_product(Block& y, const Block& basis, const Matrix<double>& c) const override {
    check_product(y, basis, c.rows(), c.columns());
    record(Operation::add_product, y, entries_of(c));
    fast::add_product(context_, y, basis, c);
  }
  std::vector<double> dots(const Block& a, const Block& b) const override {
    check_same_shape(a, b);
    record(Operation::dots, a);
    return fast::dots(context_, a, b);
  }
  Matrix<double> gram(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    record(Operation::gram, a, b);
    return fast::gram(context_, a, b);
  }
  std::vector<Matrix<double>> gram_by_slice(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    record(Operation::gram_by_slice, a, b);
    return fast::gram_by_slice(context_, a, b);
  }

  Block kernel(const Block& block) const override {
    record(Operation::kernel, block);
    counter(block.precision()) += block.size();
    return block.precision() == Precision::low ? low_.kernel(block) : full_.kernel(block);
  }
  Block series(const KernelSeries<double>& series, const Block& block,
               Table<double>* step_errors) const override {
    const Table<double>& coefficients = series.coefficients;
    check_series(series.norm, series.eps, coefficients.rows(), coefficients.columns(), block);
    record(Operation::series, block, series.norm, series.eps, entries_of(coefficients),
           step_errors != nullptr);
    counter(block.precision()) += std::int64_t{2} * (coefficients.rows() - 1) * block.size();
    return block.precision() == Precision::low ? low_.series(series, block, step_errors)
                                               : full_.series(series, block, step_errors);
  }

 private:
  /// A field is one field only if all ranks have applied the same scalars to their slabs. The history
  /// outlasts a failure, after which the ranks may have stopped at different operations.
  template <class... Arguments>
  void record(const Arguments&... arguments) const {
    if (partition().is_whole()) return;
    (add_to_history(arguments), ...);
    partition().communicator().expect_equal(history_);
  }
  template <class Value>
  void add_to_history(const Value& value) const {
    history_ = digested(history_, std::as_bytes(std::span(&value, 1)));
  }
  template <class Value>
  void add_to_history(std::span<const Value> values) const {
    history_ = digested(history_, std::as_bytes(values));
  }
  void add_to_history(const Block& block) const {
    add_to_history(std::array{block.size(), static_cast<int>(block.precision())});
  }

  std::atomic<std::int64_t>& counter(Precision precision) const {
    return applications_[static_cast<int>(precision)];
  }

  Context context_;
  KernelParameters parameters_;
  KernelSizes sizes_;
  Digest digest_;
  FoldedKernel<double> plain_;
  Wilson<float> low_;
  Wilson<double> full_;
  mutable std::array<std::atomic<std::int64_t>, 2> applications_{};
  mutable std::uint64_t history_ = 0;
};

}  // namespace
}  // namespace fast

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const fast::InstructionSet& set : fast::available_instruction_sets()) names.emplace_back(set.name);
  return names;
}

std::string chosen_instruction_set(const FastOptions& options) {
  return std::string(fast::choose_instruction_set(options).name);
}

std::shared_ptr<Backend<double>> fast_backend(const GaugeField& field, const KernelParameters& parameters,
                                              const FastOptions& options) {
  return fast_backend(field, Partition(field.dims()), parameters, options);
}

std::shared_ptr<Backend<double>> fast_backend(const GaugeField& part, const Partition& partition,
                                              const KernelParameters& parameters,
                                              const FastOptions& options) {
  Communicator& ranks = partition.communicator();
  return ranks.together([&] {
    check_parameters(parameters);
    ranks.expect_equal(parameters.s, parameters.time_boundary, parameters.clover, parameters.twist);
    const std::string own = chosen_instruction_set(options);
    const std::string first = ranks.broadcast(own);
    require_input(own == first,
                  "the instruction set is {} here and {} on rank 0; choose one that all ranks have", own,
                  first);
    const KernelTerms terms(part, partition, parameters, thread_count(options.threads));
    return std::make_shared<fast::FastBackend>(part, partition, parameters, terms, options);
  });
}

}  // namespace epsqcd
