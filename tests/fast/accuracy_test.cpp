// Every operation of the fast backend lies within its stated bound of the reference's result.
#include <epsqcd/fast.hpp>
#include <epsqcd/reference.hpp>

#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using namespace backend_support;
using Exact = std::vector<QuarkField<long double>>;

struct Lattice {
  std::string name;
  Dims dims;
  KernelParameters parameters;
  double stretch;          ///< multiplies a row of some links
  std::vector<int> sizes;  ///< of blocks, rising
};

void PrintTo(const Lattice& lattice, std::ostream* out) { *out << lattice.name; }

class FastAccuracy : public testing::TestWithParam<Lattice> {
 protected:
  FastAccuracy() {
    for (std::int64_t site = 0; site < field_.sites(); site += 3) {
      for (int c = 0; c < 3; ++c) field_.link(site, site % 4)[c] *= GetParam().stretch;
    }
    reference_ = reference_backend(field_, GetParam().parameters, {30, 1, true});
    x_ = reference_->random(most_, {.seed = 1});
    y_ = reference_->random(most_, {.seed = 2});
    for (const auto& field : exact(x_)) x_norms_.push_back(length(field));
    for (const auto& field : exact(y_)) y_norms_.push_back(length(field));
  }

  Exact exact(const Block& block) const {
    Exact fields;
    for (const auto& field : reference_->export_fields(block)) {
      fields.emplace_back();
      for (const auto& z : field) fields.back().push_back(narrowed(z));
    }
    return fields;
  }

  static std::complex<long double> narrowed(const std::complex<Multiprecision>& z) {
    return {static_cast<long double>(z.real()), static_cast<long double>(z.imag())};
  }

  using Check = std::function<void(const Backend<double>&, const Rounding&, const Block& x, Block& y)>;

  /// Calls `check` for each instruction set, precision and size, with the leading columns of x_ and y_.
  void for_all(const Check& check) const {
    for (const std::string& name : instruction_sets()) {
      const auto backend = fast_backend(field_, GetParam().parameters, {1, name});
      for (const Precision precision : precisions) {
        for (const int size : GetParam().sizes) {
          SCOPED_TRACE(testing::Message()
                       << name << ", " << size << " columns, precision " << int(precision));
          Block y = random_block(*backend, size, precision, 2);
          check(*backend, backend->rounding(precision), random_block(*backend, size, precision, 1), y);
        }
      }
    }
  }

  static void expect_within(const Backend<double>& backend, const Block& block, const Exact& expected,
                            const std::function<double(int)>& bound) {
    const auto fields = backend.export_fields(block);
    for (int j = 0; j < block.size(); ++j)
      EXPECT_LE(distance(expected[j], fields[j]), bound(j)) << "column " << j;
  }

  DigitsScope scope_{30};
  GaugeField field_ = rough_field(GetParam().dims);
  int most_ = GetParam().sizes.back();
  std::shared_ptr<Backend<Multiprecision>> reference_;
  Block x_;
  Block y_;
  std::vector<double> x_norms_;
  std::vector<double> y_norms_;
};

TEST_P(FastAccuracy, Kernel) {
  const Exact expected = exact(reference_->kernel(x_));
  for_all([&](const auto& backend, const Rounding& rounding, const Block& x, Block&) {
    expect_within(backend, backend.kernel(x), expected, [&](int j) { return rounding.kernel * x_norms_[j]; });
    EXPECT_LE(length(expected[0]), backend.kernel_norm_limit() * x_norms_[0]);
  });
}

TEST_P(FastAccuracy, Series) {
  const double norm = reference_->kernel_norm_limit();
  const bool plain = GetParam().parameters.clover == 0;
  for (const int degree : {0, 1, 4}) {
    const double eps = degree == 1 ? 0.3 : 0.003;
    const bool shared = degree == 1;
    Table<double> exact_errors;
    const Exact expected = exact(reference_->series(
        {norm, eps, random_table<Multiprecision>(degree + 1, shared ? 1 : most_, 3)}, x_, &exact_errors));
    const Rounding exact_rounding = reference_->rounding(Precision::full);
    for_all([&](const auto& backend, const Rounding& rounding, const Block& x, Block&) {
      const KernelSeries<double> series{norm, eps,
                                        random_table<double>(degree + 1, shared ? 1 : x.size(), 3)};
      Table<double> errors;
      const Block result = backend.series(series, x, &errors);
      expect_within(backend, result, expected, [&](int j) { return series_error(errors, j, eps); });
      EXPECT_EQ(backend.export_fields(result), backend.export_fields(backend.series(series, x, nullptr)));
      // Both backends bound a step by the norms of the same iterates. The fast one may overstate those by
      // 500 units of a float. Their errors of Q differ, in units, only by those of making clover and twist.
      const double kernels = rounding.kernel / rounding.unit / (exact_rounding.kernel / exact_rounding.unit);
      for (int j = 0; j < x.size(); ++j) {
        for (int k = 0; k <= degree; ++k) {
          const double steps = errors(k, j) / rounding.unit / (exact_errors(k, j) / exact_rounding.unit);
          EXPECT_GE(steps, (plain ? 1 : std::min(1.0, kernels)) * (1 - 1e-4));
          EXPECT_LE(steps, (plain ? 1 : std::max(1.0, kernels)) * (1 + 1e-4));
        }
      }
    });
  }
}

TEST_P(FastAccuracy, Combine) {
  const auto a = random_factors<double>(most_, 4);
  const auto b = random_factors<double>(most_, 5);
  const auto exact_a = random_factors<Multiprecision>(most_, 4);
  const auto exact_b = random_factors<Multiprecision>(most_, 5);
  reference_->combine(exact_a, y_, exact_b, x_);
  reference_->combine(exact_a, x_, exact_b, x_);
  const std::array expected{exact(y_), exact(x_)};
  for_all([&](const auto& backend, const Rounding& rounding, const Block& x, Block& y) {
    Block alias = leading(backend, x, x.size(), x.precision());
    backend.combine(std::span(a).first(x.size()), y, std::span(b).first(x.size()), x);
    backend.combine(std::span(a).first(x.size()), alias, std::span(b).first(x.size()), alias);
    expect_within(backend, y, expected[0], [&](int j) {
      return 4 * rounding.unit * (std::abs(a[j]) * y_norms_[j] + std::abs(b[j]) * x_norms_[j]);
    });
    expect_within(backend, alias, expected[1],
                  [&](int j) { return 4 * rounding.unit * (std::abs(a[j]) + std::abs(b[j])) * x_norms_[j]; });
  });
}

TEST_P(FastAccuracy, AddProduct) {
  for (const int n : {1, most_ / 2 + 1, most_}) {
    Block sum = leading(*reference_, y_, most_, Precision::full);
    reference_->add_product(sum, leading(*reference_, x_, n, Precision::full),
                            random_matrix<Multiprecision>(n, most_, 6));
    const Exact expected = exact(sum);
    for_all([&](const auto& backend, const Rounding& rounding, const Block&, Block& y) {
      const Matrix<double> c = random_matrix<double>(n, y.size(), 6);
      backend.add_product(y, random_block(backend, n, y.precision(), 1), c);
      expect_within(backend, y, expected, [&](int j) {
        double size = y_norms_[j];
        for (int i = 0; i < n; ++i) size += std::abs(c(i, j)) * x_norms_[i];
        return 4 * (n + 1) * rounding.unit * size;
      });
    });
  }
}

TEST_P(FastAccuracy, Sums) {
  const auto whole = reference_->gram(x_, y_);
  const auto slices = reference_->gram_by_slice(x_, y_);
  std::vector<Matrix<Multiprecision>> x_squares = reference_->gram_by_slice(x_, x_);
  std::vector<Matrix<Multiprecision>> y_squares = reference_->gram_by_slice(y_, y_);
  const auto error = [](std::complex<long double> value, const std::complex<Multiprecision>& expected) {
    return std::abs(value - narrowed(expected));
  };
  for_all([&](const auto& backend, const Rounding& rounding, const Block& x, Block& y) {
    const Block other = random_block(backend, most_ + 1 - x.size(), x.precision(), 2);
    const auto dots = backend.dots(x, y);
    const auto gram = backend.gram(x, other);
    const auto by_slice = backend.gram_by_slice(x, other);
    ASSERT_EQ(by_slice.size(), slices.size());
    for (int i = 0; i < x.size(); ++i) {
      EXPECT_LE(error(dots[i], whole(i, i).real()), rounding.sum * x_norms_[i] * y_norms_[i]);
      for (int j = 0; j < other.size(); ++j) {
        EXPECT_LE(error(gram(i, j), whole(i, j)), rounding.sum * x_norms_[i] * y_norms_[j]);
        for (std::size_t t = 0; t < slices.size(); ++t) {
          EXPECT_LE(error(by_slice[t](i, j), slices[t](i, j)),
                    rounding.sum * std::sqrt(narrowed(x_squares[t](i, i) * y_squares[t](j, j)).real()));
        }
      }
    }
  });
}

INSTANTIATE_TEST_SUITE_P(
    , FastAccuracy,
    testing::Values(
        Lattice{"Smallest", {2, 2, 2, 2}, {}, 1, {1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 16, 17, 32}},
        Lattice{"OddAndNotUnitary", {3, 2, 5, 3}, {-0.7, TimeBoundary::antiperiodic}, 3, {1, 6, 7}},
        Lattice{"FoldedLines", {12, 3, 2, 3}, {0.2, TimeBoundary::antiperiodic}, 2, {1, 5}},
        Lattice{"LargePlanes", {17, 17, 2, 2}, {0.9, TimeBoundary::antiperiodic}, 1, {2}},
        Lattice{"CloverAndTwist",
                {5, 3, 3, 2},
                {0.1, TimeBoundary::periodic, -1.7, {0.3, 1, -0.5, 0.9}},
                1.5,
                {1, 2, 4, 8}},
        Lattice{"StrongClover", {4, 2, 2, 2}, {0.4, TimeBoundary::antiperiodic, 10}, 1, {1, 3, 16}}),
    [](const auto& info) { return info.param.name; });

TEST(FastSeries, WavefrontsGiveTheBitsOfWholeSweeps) {
  // With norm 2, Z = Q^2 / 2 - 1 has one rounding after Q^2. The lattices have several strips and tiles, and
  // are long enough to use the slots of the middle field again.
  for (const Dims& dims : {Dims{17, 16, 9, 5}, Dims{4, 3, 11, 12}, Dims{9, 13, 7, 6}, Dims{33, 5, 3, 8}}) {
    for (const int threads : {1, 3}) {
      const auto backend = fast_backend(rough_field(dims), {}, {threads});
      KernelSeries<double> series{2, 0, {2, 1}};
      series.coefficients(1, 0) = 1;
      const Block x = random_block(*backend, 1, Precision::low, 1);
      Block expected = backend->kernel(backend->kernel(x));
      backend->combine(std::array{0.5}, expected, std::array{-1.0}, x);
      EXPECT_TRUE(backend->export_fields(backend->series(series, x, nullptr)) ==
                  backend->export_fields(expected));
    }
  }
}

TEST(FastSeries, AColumnHasTheSameBitsInEveryFolding) {
  // The parts of a plane have one site or several, and are equal or not. Its strips are one or several.
  for (const Dims& dims :
       {Dims{2, 3, 2, 3}, Dims{4, 5, 3, 2}, Dims{9, 9, 2, 2}, Dims{7, 43, 2, 2}, Dims{30, 3, 2, 2}}) {
    const GaugeField field = rough_field(dims);
    for (const std::string& name : instruction_sets()) {
      const auto backend = fast_backend(field, {0.3, TimeBoundary::antiperiodic, 1.2}, {2, name});
      for (const Precision precision : precisions) {
        const auto apply = [&](int size, Table<double>& errors) {
          return backend->export_fields(backend->series({9, 0.01, random_table<double>(3, size, 2)},
                                                        random_block(*backend, size, precision, 1), &errors));
        };
        Table<double> expected_errors;
        const auto expected = apply(16, expected_errors);
        for (const int size : {1, 2, 4, 8, 9}) {
          SCOPED_TRACE(testing::Message() << name << ", " << size << " columns, lines of " << dims[0]);
          Table<double> errors;
          EXPECT_TRUE(std::ranges::equal(apply(size, errors), std::span(expected).first(size)));
          // A site that two parts have counts once.
          EXPECT_NEAR(errors(0, size - 1) / expected_errors(0, size - 1), 1, 1e-5);
        }
      }
    }
  }
}

TEST(FastSums, AHermitianMatrixHasTheValuesOfAnyOther) {
  const auto backend = fast_backend(rough_field({3, 3, 2, 3}));
  for (const Precision precision : precisions) {
    const Block x = random_block(*backend, 29, precision, 1);
    const auto mirrored = backend->gram_by_slice(x, x);
    const auto whole = backend->gram_by_slice(x, random_block(*backend, 29, precision, 1));
    for (std::size_t t = 0; t < whole.size(); ++t)
      EXPECT_TRUE(std::equal(whole[t].data(), whole[t].data() + 29 * 29, mirrored[t].data()));
  }
}

TEST(FastRange, SumsInDoubleAreAccurateAtAnyVolume) {
  for (const Dims& dims : {Dims{2, 2, 2, 2}, Dims{64, 32, 2, 2}, Dims{2, 2, 32, 64}}) {
    EXPECT_LT(fast_backend(GaugeField(dims))->rounding(Precision::full).sum, 1.1e-14);
  }
}

/// One random field times a power of two, in single precision.
Block scaled_field(const Backend<double>& backend, int exponent) {
  Block block = backend.random(1, {});
  backend.combine(std::array{std::ldexp(1.0, exponent)}, block, std::array{0.0}, block);
  return leading(backend, block, 1, Precision::low);
}

TEST(FastRange, BoundsHoldWhereFloatsUnderflow) {
  for (const std::string& name : instruction_sets()) {
    const auto backend = fast_backend(rough_field({2, 2, 2, 3}), {}, {1, name});
    const Rounding rounding = backend->rounding(Precision::low);
    for (const int exponent : {-30, -64, -120, -127}) {
      const Block low = scaled_field(*backend, exponent);
      const Block full = leading(*backend, low, 1, Precision::full);
      const double squares = backend->dots(full, full)[0];
      EXPECT_NEAR(backend->dots(low, low)[0], squares,
                  rounding.sum * squares + std::pow(rounding.underflow, 2));
      const KernelSeries<double> series{7, 0, random_table<double>(5, 1, 1)};
      Table<double> errors;
      const Block result = backend->series(series, low, &errors);
      EXPECT_LE(distance(backend->export_fields(result)[0],
                         backend->export_fields(backend->series(series, full, nullptr))[0]),
                series_error(errors, 0, 0));
    }
  }
}

TEST(FastRange, FactorsBelowTheRangeOfFloatsKeepTheirAccuracy) {
  const auto backend = fast_backend(GaugeField({2, 2, 2, 2}));
  const Block huge = scaled_field(*backend, 120);
  const auto expected = backend->export_fields(scaled_field(*backend, -20));
  Block combined = backend->zeros(1, Precision::low);
  backend->combine(std::array{1.0}, combined, std::array{0x1p-140}, huge);
  EXPECT_EQ(backend->export_fields(combined), expected);
  Block product = backend->zeros(1, Precision::low);
  Matrix<double> c(1, 1);
  c(0, 0) = 0x1p-140;
  backend->add_product(product, huge, c);
  EXPECT_EQ(backend->export_fields(product), expected);
}

TEST(FastRange, OverflowReachesTheStepErrors) {
  const auto backend = fast_backend(rough_field({2, 2, 2, 2}));
  for (const Precision precision : precisions) {
    Table<double> errors;
    std::ignore = backend->series({0.01, 0, random_table<double>(80, 1, 1)},
                                  random_block(*backend, 1, precision, 1), &errors);
    EXPECT_TRUE(std::isfinite(errors(79, 0)));
    EXPECT_FALSE(std::isfinite(errors(0, 0)));
  }
  KernelSeries<double> constant{7, 0, {1, 1}};
  constant.coefficients(0, 0) = 1e39;
  Table<double> errors;
  std::ignore = backend->series(constant, scaled_field(*backend, -30), &errors);
  EXPECT_FALSE(std::isfinite(errors(0, 0)));
}

}  // namespace
}  // namespace epsqcd
