// What only the reference backend has: a precision of the user's choice.
#include <epsqcd/reference.hpp>

#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using namespace backend_support;
using Real = Multiprecision;

/// Results on three random columns.
struct Results {
  explicit Results(const ReferenceOptions& options, const KernelParameters& kernel_parameters = {},
                   bool long_entries = true) {
    GaugeField field = rough_field({2, 3, 2, 2});
    field.link(4, 1)[2] += 0.75;
    const auto backend = reference_backend(field, kernel_parameters, options);
    const auto scope = backend->scalar_scope();
    Block x = backend->random(3, {});
    // This is exact in 100 bits, and gives the second double of a number its share.
    if (long_entries)
      backend->combine(std::vector<Real>(3, 1), x, std::vector<Real>(3, 0x1p-40), backend->random(3, {2}));
    const Block image = backend->series({7, 0.01, random_table<Real>(6, 3, 1)}, x, &step_errors);
    rounding = backend->rounding(Precision::full);
    source = backend->export_fields(x);
    kernel = backend->export_fields(backend->kernel(x));
    series = backend->export_fields(image);
    Block third = backend->zeros(3, Precision::full);
    backend->combine(std::vector<Real>(3), third, std::vector<Real>(3, Real(1) / 3), x);
    thirds = backend->export_fields(third);
    const Matrix<Real> gram = backend->gram(x, third);
    sums.assign(gram.data(), gram.data() + 9);
    Matrix<Real> c(6, 3);
    for (int k = 0; k < 18; ++k) c.data()[k] = std::complex<Real>(Real(1) / (k + 3), Real(-1) / (k + 7));
    const std::array<Column, 6> columns{{{&x, 0}, {&x, 1}, {&x, 2}, {&x, 0}, {&x, 2}, {&x, 1}}};
    backend->add_product(x, backend->gather(columns, Precision::full), c);
    products = backend->export_fields(x);
  }

  Rounding rounding{};
  Table<double> step_errors;
  std::vector<QuarkField<Real>> source;
  std::vector<QuarkField<Real>> kernel;
  std::vector<QuarkField<Real>> series;
  std::vector<QuarkField<Real>> thirds;
  std::vector<QuarkField<Real>> products;
  QuarkField<Real> sums;
};

void expect_within_bounds(const Results& results, const Results& exact) {
  const DigitsScope scope(max_digits);
  const Rounding& rounding = results.rounding;
  double norm = 0;
  for (const auto& column : exact.source) norm = std::max<double>(norm, length(column));
  for (int j = 0; j < 3; ++j) {
    ASSERT_EQ(distance(exact.source[j], results.source[j]), 0);
    EXPECT_LE(distance(exact.kernel[j], results.kernel[j]), rounding.kernel * length(exact.source[j]));
    EXPECT_LE(distance(exact.series[j], results.series[j]), series_error(results.step_errors, j, 0.01));
    EXPECT_GT(distance(exact.series[j], results.series[j]), 0);
    EXPECT_LE(distance(exact.thirds[j], results.thirds[j]), 4 * rounding.unit * norm / 3);
    // The moduli of the factors of a column add up to less than 2.
    EXPECT_LE(distance(exact.products[j], results.products[j]), 4 * 7 * rounding.unit * 3 * norm);
  }
  for (int k = 0; k < 9; ++k)
    EXPECT_LE(abs(exact.sums[k] - results.sums[k]), (rounding.sum + 4 * rounding.unit) * norm * norm / 3);
}

TEST(ReferenceBackend, StaysWithinItsBoundsAtEachPrecision) {
  const KernelParameters improved{.s = 0.3, .clover = 1.2, .twist = {0.3, 0.5, -0.7, 0.1}};
  for (const KernelParameters& parameters : {KernelParameters{}, improved}) {
    const Results exact({max_digits, 1, true}, parameters);
    for (const ReferenceOptions options : {ReferenceOptions{30, 1}, {30, 1, true}, {31, 1}, {70, 1}}) {
      const Results results(options, parameters);
      EXPECT_LT(results.rounding.unit, std::pow(10.0, -options.digits));
      EXPECT_GT(results.rounding.unit, std::pow(10.0, -options.digits - 2));
      expect_within_bounds(results, exact);
    }
    const Results plain({max_digits, 1, true}, parameters, false);
    for (const bool plain_loops : {false, true})
      expect_within_bounds(Results({min_digits, 1, plain_loops}, parameters, false), plain);
  }
}

TEST(ReferenceBackend, ThreadsChangeNoResult) {
  for (const bool plain_loops : {false, true}) {
    const Results expected({30, 1, plain_loops});
    for (const int threads : {2, 3, 64}) {
      const Results results({30, threads, plain_loops});
      EXPECT_TRUE(results.series == expected.series && results.sums == expected.sums);
      EXPECT_EQ(results.step_errors(0, 2), expected.step_errors(0, 2));
    }
  }
}

TEST(ReferenceBackend, ExportsDoubleDoubleNumbersWhole) {
  const auto backend = reference_backend(GaugeField({2, 2, 2, 2}), {}, {min_digits, 1});
  const auto scope = backend->scalar_scope();
  Block x = backend->import_fields(std::array{QuarkField<Real>(192, Real(1))});
  backend->combine(std::vector<Real>{1}, x, std::vector<Real>{0x1p-300}, x);
  const QuarkField<Real> field = backend->export_fields(x)[0];
  EXPECT_EQ(static_cast<double>(field[7].real() - 1), 0x1p-300);
  EXPECT_EQ(backend->export_fields(backend->import_fields(std::array{field}))[0], field);
}

TEST(ReferenceBackend, SearchesInDoublePrecisionUnlessItsLoopsArePlain) {
  const GaugeField field({2, 2, 2, 2});
  EXPECT_EQ(reference_backend(field)->rounding(Precision::low).unit, 0x1p-53);
  EXPECT_LT(reference_backend(field, {}, {.plain_loops = true})->rounding(Precision::low).unit, 1e-30);
}

TEST(ReferenceBackend, SetsThePrecisionOnlyInsideItsScope) {
  const DigitsScope outer(20);
  const auto backend = reference_backend(GaugeField({2, 2, 2, 2}), {}, {50});
  EXPECT_EQ(Real::default_precision(), 20);
  {
    const auto scope = backend->scalar_scope();
    EXPECT_EQ(Real::default_precision(), 50);
  }
  EXPECT_EQ(Real::default_precision(), 20);
}

TEST(ReferenceBackend, RefusesBadOptions) {
  const GaugeField field({2, 2, 2, 2});
  EXPECT_THAT([&] { return reference_backend(field, {}, {min_digits - 1}); }, refuses("digits"));
  EXPECT_THAT([&] { return reference_backend(field, {}, {max_digits + 1}); }, refuses("digits"));
  EXPECT_THAT([&] { return reference_backend(field, {}, {30, -2}); }, refuses("threads"));
}

}  // namespace
}  // namespace epsqcd
