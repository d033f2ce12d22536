// The reference backend: wide numbers are its full precision, and the fast backend's doubles its low one.
#include <epsqcd/reference.hpp>

#include <algorithm>

#include <epsqcd/fast.hpp>

#include "core/lattice/backend_checks.hpp"
#include "core/require.hpp"
#include "reference/wide_backend.hpp"

namespace epsqcd {
namespace reference {
namespace {

/// A block of low precision holds one of the fast backend, in full precision.
struct SearchFields final : Block::Storage {
  explicit SearchFields(Block held) : block(std::move(held)) {}
  Block block;
};

bool is_low(const Block& block) { return block.size() > 0 && block.precision() == Precision::low; }

Block& held_by(const Block& block) {
  auto* const fields = dynamic_cast<SearchFields*>(block.storage());
  require_input(fields != nullptr, "a block was moved from, or belongs to another backend");
  return fields->block;
}

Block holding(Block block) {
  const int size = block.size();
  return {size, Precision::low, std::make_unique<SearchFields>(std::move(block))};
}

std::vector<double> narrowed(std::span<const Multiprecision> scalars) {
  std::vector<double> result(scalars.size());
  std::ranges::transform(scalars, result.begin(), [](const auto& x) { return static_cast<double>(x); });
  return result;
}

class MixedBackend final : public Backend<Multiprecision> {
 public:
  using Real = Multiprecision;

  MixedBackend(std::shared_ptr<WideBackend> wide, std::shared_ptr<Backend<double>> fast)
      : wide_(std::move(wide)), fast_(std::move(fast)) {}

  const Dims& dims() const override { return wide_->dims(); }
  const Partition& partition() const override { return wide_->partition(); }
  const KernelParameters& parameters() const override { return wide_->parameters(); }
  const Digest& kernel_digest() const override { return wide_->kernel_digest(); }
  double kernel_norm_limit() const override { return wide_->kernel_norm_limit(); }
  Rounding rounding(Precision precision) const override {
    return precision == Precision::low ? fast_->rounding(Precision::full) : wide_->rounding(precision);
  }
  std::int64_t kernel_applications(Precision precision) const override {
    return precision == Precision::low ? fast_->kernel_applications(Precision::full)
                                       : wide_->kernel_applications(precision);
  }
  std::shared_ptr<void> scalar_scope() const override { return wide_->scalar_scope(); }

  Block zeros(int size, Precision precision) const override {
    return precision == Precision::low ? holding(fast_->zeros(size, Precision::full))
                                       : wide_->zeros(size, precision);
  }
  Block random(int size, const RandomStream& stream) const override { return wide_->random(size, stream); }
  Block import_fields(std::span<const QuarkField<Real>> fields) const override {
    return wide_->import_fields(fields);
  }
  std::vector<QuarkField<Real>> export_fields(const Block& block) const override {
    return is_low(block) ? wide_->export_fields(wide_->import_doubles(fast_->export_fields(held_by(block))))
                         : wide_->export_fields(block);
  }

  Block gather(std::span<const Column> columns, Precision precision) const override {
    check_columns(columns);
    const bool to_low = precision == Precision::low;
    std::vector<Column> taken(columns.begin(), columns.end());
    std::vector<Block> converted(columns.size());
    for (std::size_t j = 0; j < taken.size(); ++j) {
      const bool from_low = is_low(*taken[j].block);
      if (from_low) taken[j].block = &held_by(*taken[j].block);
      if (from_low == to_low) continue;
      converted[j] =
          to_low
              ? fast_->import_fields(std::array{wide_->export_doubles(taken[j])})
              : wide_->import_doubles(fast_->export_fields(fast_->gather({&taken[j], 1}, Precision::full)));
      taken[j] = {&converted[j], 0};
    }
    return to_low ? holding(fast_->gather(taken, Precision::full)) : wide_->gather(taken, precision);
  }

  void scale_chiralities(Block& block, int plus, int minus) const override {
    if (is_low(block)) {
      fast_->scale_chiralities(held_by(block), plus, minus);
    } else {
      wide_->scale_chiralities(block, plus, minus);
    }
  }
  Block gamma(int mu, const Block& block) const override {
    return is_low(block) ? holding(fast_->gamma(mu, held_by(block))) : wide_->gamma(mu, block);
  }

  void combine(std::span<const Real> a, Block& y, std::span<const Real> b, const Block& x) const override {
    check_combination(a.size(), y, b.size(), x);
    if (is_low(y)) {
      fast_->combine(narrowed(a), held_by(y), narrowed(b), held_by(x));
    } else {
      wide_->combine(a, y, b, x);
    }
  }
  void add_product(Block& y, const Block& basis, const Matrix<Real>& c) const override {
    check_product(y, basis, c.rows(), c.columns());
    if (y.size() == 0 || basis.size() == 0) return;
    if (is_low(y)) {
      fast_->add_product(held_by(y), held_by(basis), converted_matrix<double>(c));
    } else {
      wide_->add_product(y, basis, c);
    }
  }

  std::vector<Real> dots(const Block& a, const Block& b) const override {
    check_same_shape(a, b);
    if (!is_low(a)) return wide_->dots(a, b);
    const std::vector<double> sums = fast_->dots(held_by(a), held_by(b));
    return {sums.begin(), sums.end()};
  }
  Matrix<Real> gram(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    return is_low(a) && is_low(b) ? converted_matrix<Real>(fast_->gram(held_by(a), held_by(b)))
                                  : wide_->gram(a, b);
  }
  std::vector<Matrix<Real>> gram_by_slice(const Block& a, const Block& b) const override {
    check_same_precision(a, b);
    if (!is_low(a) || !is_low(b)) return wide_->gram_by_slice(a, b);
    std::vector<Matrix<Real>> slices;
    for (const Matrix<double>& slice : fast_->gram_by_slice(held_by(a), held_by(b)))
      slices.push_back(converted_matrix<Real>(slice));
    return slices;
  }

  Block kernel(const Block& block) const override {
    return is_low(block) ? holding(fast_->kernel(held_by(block))) : wide_->kernel(block);
  }
  Block series(const KernelSeries<Real>& series, const Block& block,
               Table<double>* step_errors) const override {
    if (!is_low(block)) return wide_->series(series, block, step_errors);
    const Table<Real>& given = series.coefficients;
    KernelSeries<double> rounded{series.norm, series.eps, {given.rows(), given.columns()}};
    std::ranges::copy(narrowed({given.data(), static_cast<std::size_t>(given.rows()) * given.columns()}),
                      rounded.coefficients.data());
    return holding(fast_->series(rounded, held_by(block), step_errors));
  }

 private:
  std::shared_ptr<WideBackend> wide_;
  std::shared_ptr<Backend<double>> fast_;
};

}  // namespace
}  // namespace reference

std::shared_ptr<Backend<Multiprecision>> reference_backend(const GaugeField& field,
                                                           const KernelParameters& parameters,
                                                           const ReferenceOptions& options) {
  check_parameters(parameters);
  auto wide = reference::wide_backend(field, parameters, options);
  if (options.plain_loops) return wide;
  return std::make_shared<reference::MixedBackend>(
      std::move(wide), fast_backend(field, parameters, {.threads = options.threads}));
}

}  // namespace epsqcd
