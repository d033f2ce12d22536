// The fast backend: checks its arguments and passes them on.
#include <epsqcd/fast.hpp>

#include <atomic>
#include <cstdlib>

#include "core/lattice/backend_checks.hpp"
#include "fast/operations.hpp"
#include "fast/wilson.hpp"

namespace epsqcd {
namespace fast {
namespace {

InstructionSet choose_instruction_set(const FastOptions& options) {
  const char* const variable = std::getenv("EPSQCD_ISA");
  const bool from_variable = options.instruction_set.empty() && variable != nullptr;
  const std::string wanted = from_variable ? variable : options.instruction_set;
  const std::vector<InstructionSet> sets = available_instruction_sets();
  const auto found = wanted.empty() ? sets.begin() : std::ranges::find(sets, wanted, &InstructionSet::name);
  std::string names;
  for (const InstructionSet& set : sets) names.append(names.empty() ? "" : ", ").append(set.name);
  require_input(found != sets.end(), "the instruction set \"{}\"{} is not available; this machine has {}",
                wanted, from_variable ? " of EPSQCD_ISA" : "", names);
  return *found;
}

class FastBackend final : public Backend<double> {
 public:
  FastBackend(const GaugeField& field, const KernelParameters& parameters, const FastOptions& options)
      : context_{field.dims(), field.sites(), thread_count(options.threads), choose_instruction_set(options),
                 std::make_shared<Pool>()},
        parameters_(parameters),
        link_norm_(bound_link_norm(field)),
        strips_(field.dims()),
        low_(context_, strips_, field, parameters, link_norm_),
        full_(context_, strips_, field, parameters, link_norm_) {}

  const Dims& dims() const override { return context_.dims; }
  const KernelParameters& parameters() const override { return parameters_; }
  double kernel_norm_limit() const override { return bound_kernel_norm(link_norm_, parameters_.s); }
  Rounding rounding(Precision precision) const override {
    return precision == Precision::low ? low_.rounding() : full_.rounding();
  }
  std::int64_t kernel_applications(Precision precision) const override { return counter(precision); }
  std::shared_ptr<void> scalar_scope() const override { return nullptr; }

  Block zeros(int size, Precision precision) const override {
    check_block_size(size);
    return fast::zeros(context_, size, precision);
  }
  Block random(int size, const RandomStream& stream) const override {
    check_block_size(size);
    return fast::random(context_, size, stream);
  }
  Block import_fields(std::span<const QuarkField<double>> fields) const override {
    for (const QuarkField<double>& field : fields) check_field_size(field.size(), dims());
    return fast::import_fields(context_, fields);
  }
  std::vector<QuarkField<double>> export_fields(const Block& block) const override {
    return fast::export_fields(context_, block);
  }
  Block gather(std::span<const Column> columns, Precision precision) const override {
    check_columns(columns);
    return fast::gather(context_, columns, precision);
  }

  void scale_chiralities(Block& block, int plus, int minus) const override {
    check_chirality_factors(plus, minus);
    fast::scale_chiralities(context_, block, plus, minus);
  }
  Block gamma_time(const Block& block) const override { return fast::gamma_time(context_, block); }
  void combine(std::span<const double> a, Block& y, std::span<const double> b,
               const Block& x) const override {
    check_combination(a.size(), y, b.size(), x);
    fast::combine(context_, a, y, b, x);
  }
  void add_product(Block& y, const Block& basis, const Matrix<double>& c) const override {
    check_product(y, basis, c.rows(), c.columns());
    fast::add_product(context_, y, basis, c);
  }
  std::vector<double> dots(const Block& a, const Block& b) const override {
    check_same_shape(a, b);
    return fast::dots(context_, a, b);
  }
  Matrix<double> gram(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    return fast::gram(context_, a, b);
  }
  std::vector<Matrix<double>> gram_by_slice(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    return fast::gram_by_slice(context_, a, b);
  }

  Block kernel(const Block& block) const override {
    counter(block.precision()) += block.size();
    return block.precision() == Precision::low ? low_.kernel(block) : full_.kernel(block);
  }
  Block series(const KernelSeries<double>& series, const Block& block,
               Table<double>* step_errors) const override {
    const Table<double>& coefficients = series.coefficients;
    check_series(series.norm, series.eps, coefficients.rows(), coefficients.columns(), block);
    counter(block.precision()) += std::int64_t{2} * (coefficients.rows() - 1) * block.size();
    return block.precision() == Precision::low ? low_.series(series, block, step_errors)
                                               : full_.series(series, block, step_errors);
  }

 private:
  std::atomic<std::int64_t>& counter(Precision precision) const {
    return applications_[static_cast<int>(precision)];
  }

  Context context_;
  KernelParameters parameters_;
  double link_norm_;
  Strips strips_;
  Wilson<float> low_;
  Wilson<double> full_;
  mutable std::array<std::atomic<std::int64_t>, 2> applications_{};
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
  check_parameters(parameters);
  return std::make_shared<fast::FastBackend>(field, parameters, options);
}

}  // namespace epsqcd
