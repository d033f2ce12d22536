// The reference backend. Threads share out whole columns, and Boost's numbers stay on the calling thread.
#include <epsqcd/reference.hpp>

#include <algorithm>
#include <atomic>
#include <exception>

#include "core/lattice/backend_checks.hpp"
#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/parallel/machine.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"
#include "reference/wilson.hpp"

namespace epsqcd {
namespace reference {
namespace {

using Real = Multiprecision;

struct Fields final : Block::Storage {
  std::vector<Numbers> columns;
};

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

std::complex<Real> to_scalar(Complex z) { return {to_scalar(z.re), to_scalar(z.im)}; }

class ReferenceBackend final : public Backend<Real> {
 public:
  ReferenceBackend(const GaugeField& field, const KernelParameters& parameters,
                   const ReferenceOptions& options)
      : partition_(field.dims()),
        entries_(site_components * field.sites()),
        parameters_(parameters),
        digits_(options.digits),
        bits_(bits_of_digits(options.digits)),
        threads_(thread_count(options.threads)),
        wilson_(field, parameters, bits_),
        digest_(digest_of_kernel(field, partition_, parameters)) {}

  const Dims& dims() const override { return partition_.dims(); }
  const Partition& partition() const override { return partition_; }
  const KernelParameters& parameters() const override { return parameters_; }
  const Digest& kernel_digest() const override { return digest_; }
  double kernel_norm_limit() const override { return wilson_.norm_limit(); }
  Rounding rounding(Precision /*precision*/) const override { return wilson_.rounding(); }
  std::int64_t kernel_applications(Precision precision) const override {
    return applications_[static_cast<int>(precision)];
  }
  std::shared_ptr<void> scalar_scope() const override {
    return std::make_shared<std::pair<DigitsScope, DenseThreads>>(digits_, threads_);
  }

  Block zeros(int size, Precision precision) const override {
    check_block_size(size);
    auto storage = std::make_unique<Fields>();
    for (int j = 0; j < size; ++j) storage->columns.emplace_back(entries_, bits_);
    return {size, precision, std::move(storage)};
  }

  Block random(int size, const RandomStream& stream) const override {
    return make_block(size, Precision::full, [&](int j, Numbers& out) {
      for (std::int64_t site = 0; site_components * site < entries_; ++site) {
        const auto reals = random_site(stream, j, site);
        for (int i = 0; i < site_components; ++i) {
          assign(out[site_components * site + i], std::complex<double>(reals[2 * i], reals[2 * i + 1]));
        }
      }
    });
  }

  Block import_fields(std::span<const QuarkField<Real>> fields) const override {
    Block block = zeros(static_cast<int>(fields.size()), Precision::full);
    for (int j = 0; j < block.size(); ++j) {
      check_field_size(fields[j].size(), partition_);
      column(block, j) = rounded<std::complex<Real>>(fields[j]);
    }
    return block;
  }

  std::vector<QuarkField<Real>> export_fields(const Block& block) const override {
    std::vector<QuarkField<Real>> fields(block.size());
    for (int j = 0; j < block.size(); ++j) {
      const Numbers& in = column(block, j);
      fields[j].reserve(entries_);
      for (std::int64_t i = 0; i < entries_; ++i) fields[j].push_back(to_scalar(in[i]));
    }
    return fields;
  }

  Block gather(std::span<const Column> columns, Precision precision) const override {
    check_columns(columns);
    return make_block(static_cast<int>(columns.size()), precision, [&](int j, Numbers& out) {
      const Numbers& in = column(*columns[j].block, columns[j].index);
      for (std::int64_t i = 0; i < entries_; ++i) assign(out[i], in[i]);
    });
  }

  void scale_chiralities(Block& block, int plus, int minus) const override {
    check_chirality_factors(plus, minus);
    for (int j = 0; j < block.size(); ++j) {
      const Numbers& field = column(block, j);
      for (std::int64_t i = 0; i < entries_; ++i) {
        const int factor = i % site_components < site_components / 2 ? plus : minus;
        if (factor == 0) clear(field[i]);
        if (factor < 0) negate(field[i]);
      }
    }
  }

  Block gamma(int mu, const Block& block) const override {
    check_direction(mu);
    return make_block(block.size(), block.precision(), [&](int j, Numbers& out) {
      const Numbers& in = column(block, j);
      for (std::int64_t i = 0; i < entries_; ++i) {
        const std::int64_t spin = i % site_components / 3;
        const GammaEntry& gamma = gamma_matrices[mu][spin];
        add(out[i], out[i], gamma.value, in[i + 3 * (gamma.column - spin)]);
      }
    });
  }

  void combine(std::span<const Real> a, Block& y, std::span<const Real> b, const Block& x) const override {
    check_combination(a.size(), y, b.size(), x);
    const Numbers y_factors = rounded(a);
    const Numbers x_factors = rounded(b);
    for_columns(y.size(), [&](int j) {
      const Numbers& to = column(y, j);
      const Numbers& from = column(x, j);
      const Numbers term(1, bits_);
      for (std::int64_t i = 0; i < entries_; ++i) {
        scale(term[0], x_factors[j].re, from[i]);
        scale(to[i], y_factors[j].re, to[i]);
        add(to[i], to[i], 1, term[0]);
      }
    });
  }

  void add_product(Block& y, const Block& basis, const Matrix<Real>& c) const override {
    check_product(y, basis, c.rows(), c.columns());
    const Numbers factors = rounded(std::span(c.data(), static_cast<std::size_t>(c.rows()) * c.columns()));
    for_columns(y.size(), [&](int j) {
      Accumulator accumulator(bits_);
      const Numbers& to = column(y, j);
      for (int k = 0; k < basis.size(); ++k) {
        const Numbers& from = column(basis, k);
        const Complex factor = factors[std::int64_t{c.rows()} * j + k];
        for (std::int64_t i = 0; i < entries_; ++i) accumulator.add_product(to[i], factor, from[i]);
      }
    });
  }

  std::vector<Real> dots(const Block& a, const Block& b) const override {
    check_same_shape(a, b);
    std::vector<Numbers> sums(a.size());
    for_columns(a.size(), [&](int j) { sums[j] = scalar_product(column(a, j), column(b, j)); });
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
    return make_block(block.size(), block.precision(),
                      [&](int j, Numbers& out) { wilson_.apply(column(block, j), out); });
  }

  Block series(const KernelSeries<Real>& series, const Block& block,
               Table<double>* step_errors) const override {
    const int terms = series.coefficients.rows();
    check_series(series.norm, series.eps, terms, series.coefficients.columns(), block);
    applications_[static_cast<int>(block.precision())] += std::int64_t{2} * (terms - 1) * block.size();
    std::vector<Numbers> coefficients(series.coefficients.columns());
    for (int j = 0; j < std::ssize(coefficients); ++j) {
      coefficients[j] = rounded(std::span(&series.coefficients(0, j), terms));
    }
    if (step_errors != nullptr) *step_errors = Table<double>(terms, block.size());
    return make_block(block.size(), block.precision(), [&](int j, Numbers& out) {
      out = wilson_.series(series.norm, series.eps, coefficients[coefficients.size() == 1 ? 0 : j],
                           column(block, j), step_errors != nullptr ? &(*step_errors)(0, j) : nullptr);
    });
  }

 private:
  Numbers& column(const Block& block, int j) const {
    auto* const fields = dynamic_cast<Fields*>(block.storage());
    require_input(fields != nullptr && fields->columns[j].size() == entries_ &&
                      mpfr_get_prec(fields->columns[j][0].re) == bits_,
                  "a block was moved from, or belongs to another backend");
    return fields->columns[j];
  }

  template <class Scalar>
  Numbers rounded(std::span<const Scalar> scalars) const {
    Numbers numbers(scalars.size(), bits_);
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

  /// Calls work(j) for each j on some thread, and passes an exception on.
  void for_columns(int count, const std::function<void(int)>& work) const {
    std::vector<std::exception_ptr> failures(count);
#pragma omp parallel for schedule(dynamic) num_threads(std::clamp(count, 1, threads_))
    for (int j = 0; j < count; ++j) {
      try {
        work(j);
      } catch (...) {
        failures[j] = std::current_exception();
      }
    }
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
  }

  /// fill(j, field) makes column j out of a field of zeros.
  Block make_block(int size, Precision precision, const std::function<void(int, Numbers&)>& fill) const {
    Block block = zeros(size, precision);
    for_columns(size, [&](int j) { fill(j, column(block, j)); });
    return block;
  }

  /// (a, b) on each time slice, followed by their total.
  Numbers scalar_product(const Numbers& a, const Numbers& b) const {
    const int slices = dims()[time_direction];
    Accumulator accumulator(bits_);
    Numbers sums(slices + 1, bits_);
    const Numbers on_site(1, bits_);
    for (std::int64_t at = 0; at < entries_; at += site_components) {
      clear(on_site[0]);
      for (int i = 0; i < site_components; ++i) {
        accumulator.add_conjugate_product(on_site[0], a[at + i], b[at + i]);
      }
      const Complex slice = sums[at / (entries_ / slices)];
      add(slice, slice, 1, on_site[0]);
    }
    for (int t = 0; t < slices; ++t) add(sums[slices], sums[slices], 1, sums[t]);
    return sums;
  }

  /// One matrix for each of `count` entries of scalar_product(), from `first` on.
  std::vector<Matrix<Real>> gram_parts(const Block& a, const Block& b, int first, int count) const {
    check_same_precision(a, b);
    std::vector<Numbers> sums(static_cast<std::size_t>(a.size()) * b.size());
    for_columns(static_cast<int>(sums.size()), [&](int entry) {
      sums[entry] = scalar_product(column(a, entry % a.size()), column(b, entry / a.size()));
    });
    std::vector<Matrix<Real>> parts;
    for (int part = first; part < first + count; ++part) {
      Matrix<Real>& matrix = parts.emplace_back(a.size(), b.size());
      for (std::size_t entry = 0; entry < sums.size(); ++entry)
        matrix.data()[entry] = to_scalar(sums[entry][part]);
    }
    return parts;
  }

  Partition partition_;
  std::int64_t entries_;
  KernelParameters parameters_;
  int digits_;
  mpfr_prec_t bits_;
  int threads_;
  Wilson wilson_;
  Digest digest_;
  mutable std::array<std::atomic<std::int64_t>, 2> applications_{};
};

}  // namespace
}  // namespace reference

std::shared_ptr<Backend<Multiprecision>> reference_backend(const GaugeField& field,
                                                           const KernelParameters& parameters,
                                                           const ReferenceOptions& options) {
  check_parameters(parameters);
  return std::make_shared<reference::ReferenceBackend>(field, parameters, options);
}

}  // namespace epsqcd
