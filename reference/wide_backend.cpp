#include "reference/wide_backend.hpp"

#include <algorithm>
#include <atomic>
#include <exception>

#include "core/lattice/backend_checks.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/parallel/machine.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"
#include "reference/clenshaw.hpp"
#include "reference/double_double/arithmetic.hpp"
#include "reference/mpfr/arithmetic.hpp"

namespace epsqcd::reference {
namespace {

using Real = Multiprecision;

mpfr_prec_t bits_of_digits(int digits) {
  const DigitsScope scope(digits);
  return mpfr_get_prec(Real(1).backend().data());
}

void from_scalar(mpfr_ptr value, const Real& scalar) { mpfr_set(value, scalar.backend().data(), nearest); }

Real to_scalar(mpfr_srcptr value) {
  Real scalar;
  mpfr_set_prec(scalar.backend().data(), mpfr_get_prec(value));
  mpfr_set(scalar.backend().data(), value, nearest);
  return scalar;
}

template <class Arithmetic>
class WideBackendOn final : public WideBackend {
 public:
  WideBackendOn(const GaugeField& field, const KernelParameters& parameters, const ReferenceOptions& options)
      : partition_(field.dims()),
        parameters_(parameters),
        digits_(options.digits),
        threads_(thread_count(options.threads)),
        wide_(field, parameters, bits_of_digits(options.digits)),
        digest_(digest_of_kernel(field, partition_, parameters)) {}

  const Dims& dims() const override { return partition_.dims(); }
  const Partition& partition() const override { return partition_; }
  const KernelParameters& parameters() const override { return parameters_; }
  const Digest& kernel_digest() const override { return digest_; }
  double kernel_norm_limit() const override { return wide_.norm_limit(); }
  Rounding rounding(Precision /*precision*/) const override { return wide_.rounding(); }
  std::int64_t kernel_applications(Precision precision) const override {
    return applications_[static_cast<int>(precision)];
  }
  std::shared_ptr<void> scalar_scope() const override {
    return std::make_shared<std::pair<DigitsScope, DenseThreads>>(digits_, threads_);
  }

  Block zeros(int size, Precision precision) const override {
    return make_block(size, precision, [&](int /*j*/) { return wide_.zero(); });
  }

  Block random(int size, const RandomStream& stream) const override {
    return make_block(size, Precision::full, [&](int j) {
      Field field = wide_.zero();
      for (std::int64_t site = 0; site < partition_.sites(); ++site) {
        const auto reals = random_site(stream, j, site);
        for (int i = 0; i < site_components; ++i)
          wide_.set(field, site_components * site + i, {reals[2 * i], reals[2 * i + 1]});
      }
      return field;
    });
  }

  Block import_fields(std::span<const QuarkField<Real>> fields) const override {
    Block block = zeros(static_cast<int>(fields.size()), Precision::full);
    for (int j = 0; j < block.size(); ++j) {
      check_field_size(fields[j].size(), partition_);
      Field& field = columns(block)[j];
      for (std::size_t i = 0; i < wide_.entries(); ++i)
        wide_.set(field, i, fields[j][i].real().backend().data(), fields[j][i].imag().backend().data());
    }
    return block;
  }

  std::vector<QuarkField<Real>> export_fields(const Block& block) const override {
    std::vector<QuarkField<Real>> fields;
    Real re;
    Real im;
    for (const Field& field : columns(block)) {
      fields.emplace_back().reserve(wide_.entries());
      for (std::size_t i = 0; i < wide_.entries(); ++i) {
        wide_.get(field, i, {re.backend().data(), im.backend().data()});
        fields.back().emplace_back(re, im);
      }
    }
    return fields;
  }

  Block import_doubles(std::span<const QuarkField<double>> fields) const override {
    return make_block(static_cast<int>(fields.size()), Precision::full, [&](int j) {
      Field field = wide_.zero();
      for (std::size_t i = 0; i < wide_.entries(); ++i) wide_.set(field, i, fields[j].at(i));
      return field;
    });
  }

  QuarkField<double> export_doubles(const Column& column) const override {
    const Field& field = columns(*column.block)[column.index];
    QuarkField<double> result(wide_.entries());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = wide_.rounded(field, i);
    return result;
  }

  Block gather(std::span<const Column> chosen, Precision precision) const override {
    check_columns(chosen);
    return make_block(static_cast<int>(chosen.size()), precision,
                      [&](int j) { return wide_.copy(columns(*chosen[j].block)[chosen[j].index]); });
  }

  void scale_chiralities(Block& block, int plus, int minus) const override {
    check_chirality_factors(plus, minus);
    for (Field& field : columns(block)) wide_.scale_chiralities(field, plus, minus);
  }

  Block gamma(int mu, const Block& block) const override {
    check_direction(mu);
    return make_block(block.size(), block.precision(),
                      [&](int j) { return wide_.gamma(mu, columns(block)[j]); });
  }

  void combine(std::span<const Real> a, Block& y, std::span<const Real> b, const Block& x) const override {
    check_combination(a.size(), y, b.size(), x);
    const Numbers y_factors = rounded(a);
    const Numbers x_factors = rounded(b);
    for_columns(y.size(), [&](int j) {
      wide_.combine(y_factors[j].re, columns(y)[j], x_factors[j].re, columns(x)[j]);
    });
  }

  void add_product(Block& y, const Block& basis, const Matrix<Real>& c) const override {
    check_product(y, basis, c.rows(), c.columns());
    const std::vector<Numbers> factors = rounded_columns(c);
    for_columns(y.size(), [&](int j) { wide_.add_product(columns(y)[j], columns(basis), factors[j]); });
  }

  std::vector<Real> dots(const Block& a, const Block& b) const override {
    check_same_shape(a, b);
    std::vector<Numbers> sums(a.size());
    for_columns(a.size(), [&](int j) { sums[j] = wide_.scalar_product(columns(a)[j], columns(b)[j]); });
    std::vector<Real> result;
    result.reserve(sums.size());
    for (const Numbers& sum : sums) result.push_back(to_scalar(sum[dims()[time_direction]].re));
    return result;
  }

  Matrix<Real> gram(const Block& a, const Block& b) const override {
    return std::move(gram_parts(a, b, dims()[time_direction], 1).front());
  }

  std::vector<Matrix<Real>> gram_by_slice(const Block& a, const Block& b) const override {
    return gram_parts(a, b, 0, dims()[time_direction]);
  }

  Block kernel(const Block& block) const override {
    applications_[static_cast<int>(block.precision())] += block.size();
    return make_block(block.size(), block.precision(), [&](int j) {
      Field image = wide_.zero();
      wide_.kernel(columns(block)[j], image);
      return image;
    });
  }

  Block series(const KernelSeries<Real>& series, const Block& block,
               Table<double>* step_errors) const override {
    const int terms = series.coefficients.rows();
    check_series(series.norm, series.eps, terms, series.coefficients.columns(), block);
    applications_[static_cast<int>(block.precision())] += std::int64_t{2} * (terms - 1) * block.size();
    const std::vector<Numbers> coefficients = rounded_columns(series.coefficients);
    if (step_errors != nullptr) *step_errors = Table<double>(terms, block.size());
    return make_block(block.size(), block.precision(), [&](int j) {
      return clenshaw_sum(wide_, series.norm, series.eps, coefficients[coefficients.size() == 1 ? 0 : j],
                          columns(block)[j], step_errors != nullptr ? &(*step_errors)(0, j) : nullptr);
    });
  }

 private:
  using Field = typename Arithmetic::Field;

  struct Fields final : Block::Storage {
    std::vector<Field> columns;
    std::pair<std::size_t, mpfr_prec_t> format;  ///< the entries and the bits
  };

  std::span<Field> columns(const Block& block) const {
    if (block.size() == 0) return {};
    auto* const fields = dynamic_cast<Fields*>(block.storage());
    require_input(fields != nullptr && fields->format == std::pair(wide_.entries(), wide_.bits()),
                  "a block was moved from, or belongs to another backend");
    return fields->columns;
  }

  template <class Scalar>
  Numbers rounded(std::span<const Scalar> scalars) const {
    Numbers numbers(scalars.size(), wide_.bits());
    for (std::size_t i = 0; i < scalars.size(); ++i) {
      if constexpr (std::is_same_v<Scalar, Real>) {
        from_scalar(numbers[i].re, scalars[i]);
      } else {
        from_scalar(numbers[i].re, scalars[i].real());
        from_scalar(numbers[i].im, scalars[i].imag());
      }
    }
    return numbers;
  }

  template <class Scalar>
  std::vector<Numbers> rounded_columns(const Table<Scalar>& table) const {
    std::vector<Numbers> result(table.columns());
    for (int j = 0; j < table.columns(); ++j)
      result[j] = rounded(std::span(table.data() + std::int64_t{table.rows()} * j, table.rows()));
    return result;
  }

  /// Calls work(j) for each j on some thread, and passes an exception on.
  void for_columns(int count, const std::function<void(int)>& work) const {
    std::vector<std::exception_ptr> failures(count);
#pragma omp parallel for schedule(dynamic) num_threads(std::clamp(count, 1, threads_))
    for (int j = 0; j < count; ++j) {
      try {
        const DefaultArithmetic arithmetic;
        work(j);
      } catch (...) {
        failures[j] = std::current_exception();
      }
    }
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
  }

  /// column(j) makes column j.
  Block make_block(int size, Precision precision, const std::function<Field(int)>& column) const {
    check_block_size(size);
    auto storage = std::make_unique<Fields>();
    storage->columns.resize(size);
    storage->format = {wide_.entries(), wide_.bits()};
    for_columns(size, [&](int j) { storage->columns[j] = column(j); });
    return {size, precision, std::move(storage)};
  }

  /// One matrix for each of `count` entries of scalar_product(), from `first` on.
  std::vector<Matrix<Real>> gram_parts(const Block& a, const Block& b, int first, int count) const {
    check_same_precision(a, b);
    std::vector<Numbers> sums(static_cast<std::size_t>(a.size()) * b.size());
    for_columns(static_cast<int>(sums.size()), [&](int entry) {
      sums[entry] = wide_.scalar_product(columns(a)[entry % a.size()], columns(b)[entry / a.size()]);
    });
    std::vector<Matrix<Real>> parts;
    for (int part = first; part < first + count; ++part) {
      Matrix<Real>& matrix = parts.emplace_back(a.size(), b.size());
      for (std::size_t entry = 0; entry < sums.size(); ++entry)
        matrix.data()[entry] = std::complex(to_scalar(sums[entry][part].re), to_scalar(sums[entry][part].im));
    }
    return parts;
  }

  Partition partition_;
  KernelParameters parameters_;
  int digits_;
  int threads_;
  Arithmetic wide_;
  Digest digest_;
  mutable std::array<std::atomic<std::int64_t>, 2> applications_{};
};

}  // namespace

std::shared_ptr<WideBackend> wide_backend(const GaugeField& field, const KernelParameters& parameters,
                                          const ReferenceOptions& options) {
  const DefaultArithmetic arithmetic;
  if (options.plain_loops || options.digits > max_double_double_digits)
    return std::make_shared<WideBackendOn<MpfrArithmetic>>(field, parameters, options);
  return std::make_shared<WideBackendOn<DoubleDoubleArithmetic>>(field, parameters, options);
}

}  // namespace epsqcd::reference
