// What only the reference backend has: a precision of the user's choice.
#include <epsqcd/reference.hpp>

#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using namespace backend_support;
using Real = Multiprecision;

/// Results on three random columns.
struct Results {
  explicit Results(const ReferenceOptions& options) {
    const auto backend = reference_backend(rough_field({2, 3, 2, 2}), {}, options);
    const auto scope = backend->scalar_scope();
    const Block x = backend->random(3, {});
    const Block image = backend->series({7, 0.01, random_table<Real>(6, 3, 1)}, x, &step_errors);
    rounding = backend->rounding(Precision::full);
    source = backend->export_fields(x);
    kernel = backend->export_fields(backend->kernel(x));
    series = backend->export_fields(image);
    Block third = backend->zeros(3, Precision::full);
    backend->combine(std::vector<Real>(3), third, std::vector<Real>(3, Real(1) / 3), x);
    for (const Real& dot : backend->dots(x, third)) sums.push_back({dot, Real(0)});
  }

  Rounding rounding{};
  Table<double> step_errors;
  std::vector<QuarkField<Real>> source;
  std::vector<QuarkField<Real>> kernel;
  std::vector<QuarkField<Real>> series;
  QuarkField<Real> sums;
};

TEST(ReferenceBackend, StaysWithinItsBoundsAtEachPrecision) {
  const Results exact({max_digits, 1});
  for (const int digits : {min_digits, 30, 70}) {
    const Results results({digits, 1});
    const DigitsScope scope(max_digits);
    const Rounding& rounding = results.rounding;
    EXPECT_LT(rounding.unit, std::pow(10.0, -digits));
    EXPECT_GT(rounding.unit, std::pow(10.0, -digits - 2));
    for (int j = 0; j < 3; ++j) {
      const double norm = length(exact.source[j]);
      EXPECT_LE(distance(exact.kernel[j], results.kernel[j]), rounding.kernel * norm);
      EXPECT_LE(distance(exact.series[j], results.series[j]), series_error(results.step_errors, j, 0.01));
      EXPECT_GT(distance(exact.series[j], results.series[j]), 0);
      EXPECT_LE(abs(exact.sums[j].real() - results.sums[j].real()),
                (rounding.sum + 4 * rounding.unit) * norm * norm / 3);
    }
  }
}

TEST(ReferenceBackend, ThreadsChangeNoResult) {
  const Results expected({30, 1});
  for (const int threads : {2, 3, 64}) {
    const Results results({30, threads});
    EXPECT_TRUE(results.series == expected.series && results.sums == expected.sums);
    EXPECT_EQ(results.step_errors(0, 2), expected.step_errors(0, 2));
  }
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
