// The contract of Backend and the exact identities of Q, on both backends.
#include <epsqcd/fast.hpp>
#include <epsqcd/reference.hpp>
#include <numbers>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using namespace backend_support;
using Field = QuarkField<double>;

/// Covers the test's own arithmetic in double, and links that are unitary only to a few units, relative to
/// the norm of a field: 7 for Q, times 100 roundings.
constexpr double own_rounding = 700 * 0x1p-53;

template <class To, class From>
QuarkField<To> converted(const QuarkField<From>& field) {
  QuarkField<To> result;
  for (const auto& z : field) result.emplace_back(static_cast<To>(z.real()), static_cast<To>(z.imag()));
  return result;
}

template <class Real>
class AnyBackend : public testing::Test {
 protected:
  using Made = std::shared_ptr<Backend<Real>>;

  /// One for each instruction set, or the reference with and without its plain loops.
  static std::vector<Made> backends(const GaugeField& field, const KernelParameters& parameters = {}) {
    std::vector<Made> list;
    if constexpr (std::is_same_v<Real, double>) {
      for (const std::string& name : instruction_sets())
        list.push_back(fast_backend(field, parameters, {1, name}));
    } else {
      for (const bool plain_loops : {false, true})
        list.push_back(reference_backend(field, parameters, {30, 1, plain_loops}));
    }
    return list;
  }

  static Block imported(const Made& backend, const Field& field, Precision precision) {
    return leading(*backend, backend->import_fields(std::array{converted<Real>(field)}), 1, precision);
  }
  static Field exported(const Made& backend, const Block& block, int j = 0) {
    return converted<double>(backend->export_fields(block)[j]);
  }
  /// Bounds the error of Q on a field of norm 1 that is first rounded to the precision.
  static double tolerance(const Made& backend, Precision precision) {
    const Rounding rounding = backend->rounding(precision);
    return rounding.kernel + backend->kernel_norm_limit() * rounding.unit + own_rounding;
  }

  DigitsScope scope_{30};
};

using Scalars = testing::Types<double, Multiprecision>;
TYPED_TEST_SUITE(AnyBackend, Scalars, );

TYPED_TEST(AnyBackend, KernelIsHermitianForAnyLinks) {
  GaugeField field = rough_field({3, 2, 2, 3});
  field.link(4, 1)[2] += 0.75;
  for (const auto& backend : this->backends(field, {-0.3, TimeBoundary::antiperiodic})) {
    for (const Precision precision : precisions) {
      const Block block = random_block(*backend, 3, precision, 1);
      const auto matrix = backend->gram(block, backend->kernel(block));
      const Rounding rounding = backend->rounding(precision);
      const double bound =
          2 * (rounding.kernel + rounding.sum * (backend->kernel_norm_limit() + rounding.kernel));
      const auto fields = backend->export_fields(block);
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) {
          EXPECT_LE(distance(QuarkField<TypeParam>{matrix(i, j)}, QuarkField<TypeParam>{conj(matrix(j, i))}),
                    bound * length(fields[i]) * length(fields[j]));
        }
      }
    }
  }
}

/// exp(i p x) chi, and Q times it on unit links: Dw = sum of 1 - cos p_mu + i gamma_mu sin p_mu.
std::array<Field, 2> plane_wave(const Dims& dims, const KernelParameters& parameters) {
  const Matrix<double> chi = random_matrix<double>(site_components, 1, 2);
  const double twist = parameters.time_boundary == TimeBoundary::antiperiodic ? 0.5 : 0;
  std::array<double, 4> modes{1, -1, 1, 1 + twist};
  for (int mu = 0; mu < 4; ++mu) modes[mu] += parameters.twist[mu] / 2;
  std::array<Field, 2> fields;
  for (std::int64_t site = 0; site < volume(dims); ++site) {
    for (int i = 0; i < site_components; ++i) {
      double phase = 0;
      std::complex<double> image = -(1 + parameters.s) * chi(i, 0);
      for (int mu = 0; mu < 4; ++mu) {
        const double p = 2 * std::numbers::pi * modes[mu] / dims[mu];
        const GammaEntry& gamma = gamma_matrices[mu][i / 3];
        phase += p * site_coordinates(dims, site)[mu];
        image += (1 - std::cos(p)) * chi(i, 0) +
                 std::complex(0.0, std::sin(p)) * gamma.value * chi(3 * gamma.column + i % 3, 0);
      }
      fields[0].push_back(std::polar(1.0, phase) * chi(i, 0));
      fields[1].push_back(std::polar(1.0, phase) * (i < 6 ? image : -image));
    }
  }
  return fields;
}

TYPED_TEST(AnyBackend, KernelActsOnPlaneWavesAsInMomentumSpace) {
  for (const Dims& dims : {Dims{3, 4, 5, 3}, Dims{2, 2, 2, 2}}) {
    for (const KernelParameters& parameters : {KernelParameters{},
                                               {0.4, TimeBoundary::antiperiodic},
                                               {.twist = {0.3, -1.1, 0.5, 0.8}},
                                               {0.4, TimeBoundary::antiperiodic, 0, {0, 0, -0.7, -0.4}}}) {
      const auto [wave, image] = plane_wave(dims, parameters);
      for (const auto& backend : this->backends(GaugeField(dims), parameters)) {
        for (const Precision precision : precisions) {
          const Block result = backend->kernel(this->imported(backend, wave, precision));
          EXPECT_LE(distance(this->exported(backend, result), image),
                    this->tolerance(backend, precision) * length(wave));
        }
      }
    }
  }
}

Field rotated(const std::vector<Link>& g, const Field& field) {
  Field result(field.size());
  for (std::size_t i = 0; i < field.size(); ++i) {
    for (int c = 0; c < 3; ++c) result[i] += g[i / site_components][3 * (i % 3) + c] * field[i - i % 3 + c];
  }
  return result;
}

TYPED_TEST(AnyBackend, KernelIsGaugeCovariant) {
  const GaugeField field = rough_field({3, 2, 4, 3});
  const std::vector<Link> g = random_gauge_transformation(field.dims(), 3);
  const auto first = this->backends(field);
  const auto second = this->backends(gauge_transformed(field, g));
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (const Precision precision : precisions) {
      const Block block = random_block(*first[i], 1, precision, 4);
      const Field psi = this->exported(first[i], block);
      const Block image = second[i]->kernel(this->imported(second[i], rotated(g, psi), precision));
      EXPECT_LE(distance(this->exported(second[i], image),
                         rotated(g, this->exported(first[i], first[i]->kernel(block)))),
                2 * this->tolerance(first[i], precision) * length(psi));
    }
  }
}

TYPED_TEST(AnyBackend, SeriesIsASumOfChebyshevPolynomials) {
  // On unit links a constant field has Q^2 = (1 + s)^2.
  const Field constant(site_components * 16, {0.5, -0.25});
  const KernelSeries<TypeParam> series{7, 0.01, random_table<TypeParam>(9, 1, 5)};
  const long double angle = std::acos((2 * 1.5L * 1.5L / 49 - 1 - series.eps) / (1.0L - series.eps));
  long double sum = 0;
  for (int k = 0; k < 9; ++k) sum += static_cast<double>(series.coefficients(k, 0)) * std::cos(k * angle);
  const Field expected(constant.size(), static_cast<double>(sum) * constant[0]);
  for (const auto& backend : this->backends(GaugeField({2, 2, 2, 2}), {.s = 0.5})) {
    for (const Precision precision : precisions) {
      Table<double> errors;
      const Block result = backend->series(series, this->imported(backend, constant, precision), &errors);
      EXPECT_LE(distance(this->exported(backend, result), expected),
                series_error(errors, 0, series.eps) + own_rounding * length(constant));
      EXPECT_EQ(backend->kernel_applications(precision), 16);
    }
  }
}

TYPED_TEST(AnyBackend, RandomFieldsAndSpinOperationsAreExact) {
  for (const auto& backend : this->backends(GaugeField({2, 3, 2, 2}))) {
    for (const Precision precision : precisions) {
      for (int signs = 0; signs < 9; ++signs) {
        const std::array factors{signs / 3 - 1, signs % 3 - 1};
        Block block = random_block(*backend, 7, precision, 6);
        backend->scale_chiralities(block, factors[0], factors[1]);
        const int j = signs % 7;
        Field expected;
        for (int i = 0; i < site_components * 24; ++i) {
          const auto reals = random_site({.seed = 6}, j, i / site_components);
          const GammaEntry& gamma = gamma_matrices[signs % 4][i % site_components / 3];
          const int from = 3 * gamma.column + i % 3;
          expected.push_back(gamma.value * (1.0 * factors[from / 6]) *
                             std::complex<double>(reals[2 * from], reals[2 * from + 1]));
        }
        EXPECT_EQ(this->exported(backend, backend->gamma(signs % 4, block), j), expected);
      }
    }
  }
}

TYPED_TEST(AnyBackend, GatherMixesBlocksAndPrecisions) {
  for (const auto& backend : this->backends(GaugeField({3, 3, 2, 2}))) {
    const Block low = random_block(*backend, 6, Precision::low, 1);
    const Block full = random_block(*backend, 3, Precision::full, 2);
    const Block zero = backend->zeros(1, Precision::low);
    const std::vector<Column> columns{{&low, 5}, {&full, 2}, {&zero, 0}, {&low, 0},
                                      {&low, 5}, {&full, 1}, {&low, 3}};
    EXPECT_EQ(length(this->exported(backend, zero)), 0);
    for (const Precision precision : precisions) {
      const Block block = backend->gather(columns, precision);
      EXPECT_EQ(block.precision(), precision);
      for (int j = 0; j < 7; ++j) {
        EXPECT_EQ(this->exported(backend, block, j),
                  this->exported(backend, *columns[j].block, columns[j].index));
      }
    }
  }
}

TYPED_TEST(AnyBackend, AcceptsBlocksWithoutColumns) {
  for (const auto& backend : this->backends(GaugeField({2, 2, 2, 3}))) {
    std::array<Block, 4> empties{Block(), backend->zeros(0, Precision::low), backend->random(0, {}),
                                 backend->import_fields({})};
    Block two = random_block(*backend, 2, Precision::low, 1);
    const Field before = this->exported(backend, two);
    for (Block& empty : empties) {
      backend->scale_chiralities(empty, 1, -1);
      backend->combine({}, empty, {}, empty);
      backend->add_product(empty, two, {2, 0});
      backend->add_product(two, empty, {0, 2});
      EXPECT_EQ(this->exported(backend, two), before);
      EXPECT_TRUE(backend->export_fields(backend->gamma(0, backend->kernel(empty))).empty());
      EXPECT_TRUE(backend->dots(empty, empty).empty());
      EXPECT_EQ(backend->gram(empty, two).columns(), 2);
      EXPECT_EQ(backend->gram_by_slice(two, empty).at(2).rows(), 2);
      Table<double> errors;
      EXPECT_EQ(backend->series({7, 0, {3, 1}}, empty, &errors).size(), 0);
      EXPECT_EQ(errors.rows(), 3);
      EXPECT_EQ(errors.columns(), 0);
    }
  }
}

TYPED_TEST(AnyBackend, NanReachesTheStepErrorsOfItsColumnAlone) {
  for (const auto& backend : this->backends(rough_field({2, 2, 3, 2}))) {
    for (const Precision precision : precisions) {
      auto fields = backend->export_fields(backend->random(3, {}));
      fields[1][100] = std::complex<TypeParam>(std::nan(""), 0);
      KernelSeries<TypeParam> series{7, 0.01, random_table<TypeParam>(4, 3, 1)};
      series.coefficients(2, 2) = std::nan("");
      Table<double> errors;
      std::ignore =
          backend->series(series, leading(*backend, backend->import_fields(fields), 3, precision), &errors);
      for (int k = 0; k < 4; ++k) {
        EXPECT_TRUE(std::isfinite(errors(k, 0)));
        EXPECT_FALSE(std::isfinite(errors(k, 1)));
        EXPECT_EQ(std::isfinite(errors(k, 2)), k == 3);
      }
    }
  }
}

TYPED_TEST(AnyBackend, RefusesBadParameters) {
  GaugeField field({2, 2, 2, 2});
  for (const double s : {1.0, -1.0, 7.0, std::nan("")}) {
    EXPECT_THAT([&] { return this->backends(field, {.s = s}); }, refuses(" s "));
  }
  field.link(3, 3)[0] = 1000;
  EXPECT_THAT([&] { return this->backends(field); }, refuses("far from unitary"));
}

TYPED_TEST(AnyBackend, RefusesArgumentsThatDoNotFit) {
  const auto backend = this->backends(GaugeField({2, 2, 2, 2})).front();
  Block two = backend->zeros(2, Precision::full);
  const Block low = backend->zeros(2, Precision::low);
  const Block three = backend->zeros(3, Precision::full);
  const Block foreign = this->backends(GaugeField({2, 2, 2, 3})).front()->zeros(2, Precision::full);
  const std::vector<TypeParam> one(1);
  const std::vector<std::pair<std::function<void()>, std::string>> cases{
      {[&] { std::ignore = backend->zeros(-1, Precision::low); }, "-1 columns"},
      {[&] { this->imported(backend, Field(5), Precision::full); }, "192 entries, not 5"},
      {[&] { leading(*backend, two, 3, Precision::full); }, "no column 2"},
      {[&] { backend->scale_chiralities(two, 2, 0); }, "-1, 0 or 1"},
      {[&] { backend->combine(one, two, one, two); }, "as many factors"},
      {[&] { backend->add_product(two, two, {2, 2}); }, "own basis"},
      {[&] { backend->add_product(two, three, {2, 3}); }, "3 by 2"},
      {[&] { std::ignore = backend->dots(two, three); }, "do not match"},
      {[&] { std::ignore = backend->gram(two, low); }, "one precision"},
      {[&] { std::ignore = backend->kernel(foreign); }, "another backend"},
      {[&] { std::ignore = backend->series({0, 0.1, {2, 1}}, two, nullptr); }, "norm"},
      {[&] { std::ignore = backend->series({7, 1, {2, 1}}, two, nullptr); }, "eps"},
      {[&] { std::ignore = backend->series({7, 0.1, {0, 1}}, two, nullptr); }, "at least one"},
      {[&] { std::ignore = backend->series({7, 0.1, {2, 3}}, two, nullptr); }, "one for each"}};
  for (const auto& [call, words] : cases) EXPECT_THAT(call, refuses(words));
}

}  // namespace
}  // namespace epsqcd
