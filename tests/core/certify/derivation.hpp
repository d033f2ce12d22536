// What the tests of the certifiers share.
//
// A ground truth notices a missing term only where that term is sharp, and most rounding errors are far from
// their bounds. So these tests also hold each bound against its formula in docs/bounds.md, evaluated in long
// double, on a backend whose stated errors are so large that every term shows.
#pragma once

#include <gtest/gtest.h>

#include "core/certify/seal.hpp"
#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/find/workspace.hpp"
#include "tests/support/overlaps.hpp"

namespace epsqcd::testing {

using Exact = long double;

/// The bound is at least the formula, and above it by no more than outward rounding explains.
[[nodiscard]] inline ::testing::AssertionResult is_above(double bound, Exact formula, Exact slack = 1e-12) {
  if (bound >= formula && bound <= formula + slack * std::abs(formula) + 1e-150)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << bound << " differs from the formula by " << bound - formula;
}

/// The same for a lower bound.
[[nodiscard]] inline ::testing::AssertionResult is_below(double bound, Exact formula, Exact slack = 1e-12) {
  return is_above(-bound, -formula, slack);
}

[[nodiscard]] inline Exact squared(Exact x) { return x * x; }
[[nodiscard]] inline Exact size_of(std::complex<double> z) { return std::abs(std::complex<Exact>(z)); }
[[nodiscard]] inline Exact growth(Exact count, Exact unit) { return count * unit / (1 - count * unit); }
[[nodiscard]] inline Exact length_of(const std::vector<double>& values) {
  Exact sum = 0;
  for (const double value : values) sum += squared(value);
  return std::sqrt(sum);
}

/// The expression is undecided, for a reason that contains this text.
#define EXPECT_UNDECIDED(expression, cause)                                          \
  try {                                                                              \
    static_cast<void>(expression);                                                   \
    ADD_FAILURE() << "accepted: " #expression;                                       \
  } catch (const Undecided& why) {                                                   \
    EXPECT_NE(std::string(why.what()).find(cause), std::string::npos) << why.what(); \
  }

inline constexpr Rounding coarse{.unit = 1e-6, .kernel = 7e-6, .sum = 3e-6, .underflow = 5e-4};

/// Computes as another backend does, and states larger errors. It also notes the random streams.
class CoarseBackend final : public Backend<double> {
 public:
  explicit CoarseBackend(std::shared_ptr<Backend<double>> inner) : inner_(std::move(inner)) {}

  Rounding stated = coarse;
  mutable std::vector<RandomStream> streams;
  [[nodiscard]] double step_error(int k, int j) const { return stated.unit * (k + 2 * j + 1); }

  Rounding rounding(Precision) const override { return stated; }
  Block series(const KernelSeries<double>& series, const Block& block, Table<double>* errors) const override {
    Block result = inner_->series(series, block, errors);
    for (int j = 0; errors != nullptr && j < errors->columns(); ++j) {
      for (int k = 0; k < errors->rows(); ++k) (*errors)(k, j) = step_error(k, j);
    }
    return result;
  }
  Block random(int size, const RandomStream& stream) const override {
    streams.push_back(stream);
    return inner_->random(size, stream);
  }

  const Dims& dims() const override { return inner_->dims(); }
  const Partition& partition() const override { return inner_->partition(); }
  const KernelParameters& parameters() const override { return inner_->parameters(); }
  const Digest& kernel_digest() const override { return inner_->kernel_digest(); }
  double kernel_norm_limit() const override { return inner_->kernel_norm_limit(); }
  std::int64_t kernel_applications(Precision p) const override { return inner_->kernel_applications(p); }
  std::shared_ptr<void> scalar_scope() const override { return nullptr; }
  Block zeros(int size, Precision p) const override { return inner_->zeros(size, p); }
  Block import_fields(std::span<const QuarkField<double>> f) const override {
    return inner_->import_fields(f);
  }
  std::vector<QuarkField<double>> export_fields(const Block& b) const override {
    return inner_->export_fields(b);
  }
  Block gather(std::span<const Column> c, Precision p) const override { return inner_->gather(c, p); }
  void scale_chiralities(Block& b, int plus, int minus) const override {
    inner_->scale_chiralities(b, plus, minus);
  }
  Block gamma(int mu, const Block& b) const override { return inner_->gamma(mu, b); }
  void combine(std::span<const double> a, Block& y, std::span<const double> b,
               const Block& x) const override {
    inner_->combine(a, y, b, x);
  }
  void add_product(Block& y, const Block& x, const Matrix<double>& c) const override {
    inner_->add_product(y, x, c);
  }
  std::vector<double> dots(const Block& a, const Block& b) const override { return inner_->dots(a, b); }
  Matrix<double> gram(const Block& a, const Block& b) const override { return inner_->gram(a, b); }
  std::vector<Matrix<double>> gram_by_slice(const Block& a, const Block& b) const override {
    return inner_->gram_by_slice(a, b);
  }
  Block kernel(const Block& b) const override { return inner_->kernel(b); }

 private:
  std::shared_ptr<Backend<double>> inner_;
};

/// A sign function that always takes one polynomial, and notes the accuracy that was asked of it.
class FixedSign final : public EnclosedSign<double> {
 public:
  FixedSign(const Context<double>& context, const Established<KernelModes<double>>& modes,
            const Established<KernelGap>& gap, double delta)
      : EnclosedSign(context, modes, gap), polynomial(bound(sign_polynomial<double>(eps(), delta))) {}
  Polynomial polynomial_for(double accuracy) const override {
    asked = accuracy;
    return polynomial;
  }

  Polynomial polynomial;
  mutable double asked = 0;
};

/// A 2^4 field, with good modes from the true backend and poor ones on the coarse backend.
class Derivation : public ::testing::Test {
 protected:
  static constexpr double s = 0.3;
  static constexpr Exact top = 2 + 2 * Exact(s);
  static constexpr Dims dims{2, 2, 2, 2};

  std::shared_ptr<Backend<double>> sharp = one_thread(rough_field(dims, 5, 0.5), {s});
  CoarseBackend backend{sharp};
  Context<double> context{backend, {}};
  const Algebra<double>& algebra = context.algebra();
  Workspace<double> workspace{*sharp, {}};

  /// Columns of norm about `length`, different at each call.
  [[nodiscard]] Block random(int count, double length = 1, Sector sector = Sector::whole) {
    Block block = algebra.restricted(sharp->random(count, {9, Purpose::checking, ++streams_}), sector);
    algebra.approx_normalise(block);
    algebra.combine(length, block, 0, block);
    return block;
  }
  [[nodiscard]] Block perturbed(Block block, double error, Sector sector = Sector::whole) {
    algebra.combine(1, block, 1, random(block.size(), error, sector));
    return block;
  }
  [[nodiscard]] Enclosure ball(int count, double length = 1.7, Sector sector = Sector::whole) {
    Enclosure x(random(count, length, sector));
    for (int j = 0; j < count; ++j) x.radii[j] = 1e-3 * (j + streams_);
    return x;
  }
  [[nodiscard]] Basis skew_basis(int count, Sector sector = Sector::whole) {
    return algebra.basis(perturbed(algebra.approx_orthonormal(random(count, 1, sector)), 0.05, sector));
  }
  [[nodiscard]] static Matrix<double> some_matrix(int rows, int columns) {
    Matrix<double> c(rows, columns);
    for (int k = 0; k < rows * columns; ++k) c.data()[k] = std::polar(0.3 + 0.1 * k, 1.0 + k);
    return c;
  }
  [[nodiscard]] Enclosure exact(const Block& block) const { return Enclosure(algebra.copy(block)); }
  /// The upper bound on the norm of a column.
  [[nodiscard]] Exact norm(const Block& block, int j) const { return algebra.norms(block)[j].upper(); }

  [[nodiscard]] double distance(const Block& a, const Block& b) const {
    Block difference = algebra.copy(a);
    algebra.combine(1, difference, -1, b);
    return std::ranges::max(algebra.approx_norms(difference));
  }
  void expect_same(const Enclosure& found, const Enclosure& expected) const {
    EXPECT_EQ(distance(found.centre, expected.centre), 0);
    EXPECT_EQ(found.radii, expected.radii);
  }

  [[nodiscard]] const CertifiedKernel<double>& good() {
    return good_ ? *good_ : good_.emplace(workspace.kernel_search().certify({4, 6, 0, 1e-12}));
  }
  [[nodiscard]] Established<KernelModes<double>> poor_modes(double error = 1e-4) {
    const auto& modes = good().modes;
    return enclose_kernel_modes<double>(
        algebra, {perturbed(algebra.copy(modes->basis.vectors()), error), modes->values});
  }
  [[nodiscard]] const FixedSign& sign() {
    return sign_ ? *sign_ : sign_.emplace(context, poor_modes(), good().gap, 0.01);
  }

 private:
  std::uint32_t streams_ = 0;
  std::optional<CertifiedKernel<double>> good_;
  std::optional<FixedSign> sign_;
};

}  // namespace epsqcd::testing
