// The ground truths against each other, each within the errors that they state.
#include <gtest/gtest.h>

#include <random>

#include "core/gauge/sample_fields.hpp"
#include "core/lattice/backend.hpp"
#include "core/numerics/real.hpp"
#include "verify/truth/flux_index.hpp"
#include "verify/truth/ground_truth.hpp"
#include "verify/truth/sparse_kernel.hpp"

namespace epsqcd::verify {
namespace {

constexpr Dims smallest{2, 2, 2, 2};
// MPFR is faster on up to two words. The stated errors then lie below `mpfr_error`.
constexpr int mpfr_digits = 37;
constexpr double mpfr_error = 1e-26;

QuarkField<Multiprecision> random_source(const Dims& dims) {
  std::mt19937_64 random(1);
  std::normal_distribution normal(0.0, 1 / std::sqrt(24.0 * volume(dims)));
  QuarkField<double> field(12 * volume(dims));
  for (auto& z : field) z = {normal(random), normal(random)};
  return widened(field);
}

void expect_same(const TrueField& a, const TrueField& b, double widest) {
  EXPECT_LE(distance(a.value, b.value), a.error + b.error);
  EXPECT_LT(a.error + b.error, widest);
}

// `widest` keeps the stated errors from being vacuous.
void expect_agreement(const GroundTruth& a, const GroundTruth& b, const Dims& dims, double widest) {
  const auto source = random_source(dims);
  EXPECT_EQ(a.index(), b.index());
  expect_same(a.sign(source), b.sign(source), widest);
  expect_same(a.dirac(source, 0.3), b.dirac(source, 0.3), widest);
  expect_same(a.solve(source, 0.1), b.solve(source, 0.1), widest / (0.1 * 0.1));
  for (const Hermitian which : {Hermitian::kernel, Hermitian::plus, Hermitian::minus}) {
    const TrueValues& first = a.eigenvalues(which);
    const TrueValues& second = b.eigenvalues(which);
    ASSERT_EQ(first.values.size(), second.values.size());
    for (std::size_t k = 0; k < first.values.size(); ++k) {
      ASSERT_LE(abs(abs(first.values[k]) - abs(second.values[k])), first.error + second.error);
    }
  }
  for (const Hermitian which : {Hermitian::kernel, Hermitian::minus}) {
    const TrueModes first = a.low_modes(which, 2);
    const TrueModes second = b.low_modes(which, 2);
    EXPECT_LE(abs(abs(first.values.back()) - abs(second.values.back())),
              first.value_error + second.value_error);
    expect_same(a.project(first, source), b.project(second, source), 1000 * widest);
  }
}

TEST(DenseTruth, ThreeMethodsAgreeOnARoughField) {
  const GaugeField field = roughened(GaugeField(smallest), 0.6, 5);
  const KernelParameters parameters{0.3, TimeBoundary::antiperiodic};
  const auto exact = dense_truth(field, parameters, DenseMethod::multiprecision, mpfr_digits);
  expect_agreement(*exact, *dense_truth(field, parameters, DenseMethod::refined), smallest, 1e-24);
  expect_agreement(*exact, *dense_truth(field, parameters, DenseMethod::unrefined), smallest, 1e-10);

  const SparseKernel kernel(field, parameters, 80);
  const TrueModes modes = exact->modes(Hermitian::kernel, {0, 100, 191});
  EXPECT_LT(modes.value_error, mpfr_error);
  for (int k = 0; k < 3; ++k)
    EXPECT_LE(kernel.residual(modes.vectors[k], modes.values[k]).value, modes.value_error);
  const auto source = random_source(smallest);
  const TrueField once = exact->sign(source);
  EXPECT_LE(distance(exact->sign(once.value).value, source), 2 * once.error);
  EXPECT_LT(exact->solve(source, 0).error, mpfr_error);
  EXPECT_LT(exact->low_modes(Hermitian::plus, 1).projector_error, mpfr_error);
}

TEST(FreeTruth, AgreesWithMpfrDespiteDegeneraciesAndZeroModes) {
  const auto dense = dense_truth(GaugeField(smallest), {}, DenseMethod::multiprecision, mpfr_digits);
  const auto free = free_truth(smallest, {});
  expect_agreement(*dense, *free, smallest, mpfr_error);
  const auto source = random_source(smallest);
  const TrueModes zero = dense->zero_modes(Hermitian::plus);
  EXPECT_EQ(zero.values.size(), 6);
  expect_same(dense->project(zero, source), free->project(free->zero_modes(Hermitian::plus), source),
              mpfr_error);
  expect_same(dense->solve(source, 1e-6), free->solve(source, 1e-6), mpfr_error / (1e-6 * 1e-6));
  EXPECT_THROW((void)dense->solve(source, 0), Undecided);
  EXPECT_THROW((void)free->solve(source, 0), Undecided);
  EXPECT_THROW((void)free->modes(Hermitian::kernel, {0}), Undecided);
}

TEST(FreeTruth, AgreesWithRefinementOnOddExtents) {
  const Dims dims{2, 3, 2, 3};
  const KernelParameters parameters{-0.2, TimeBoundary::antiperiodic};
  const auto free = free_truth(dims, parameters, 40);
  const auto dense = dense_truth(GaugeField(dims), parameters, DenseMethod::refined);
  expect_agreement(*dense, *free, dims, 1e-23);
  Matrix<double> point(12 * volume(dims), 1);
  point(7, 0) = 1;
  const DigitsScope scope(30);
  EXPECT_LE(distance(to_field(from_column(free->approx_sign(point))),
                     to_field(from_column(dense->approx_sign(point)))),
            dense->eigenvalues(Hermitian::plus).error);
}

TEST(FreeTruth, AgreesWithRefinementUnderATwist) {
  const Dims dims{2, 3, 2, 2};
  const KernelParameters parameters{0.3, TimeBoundary::antiperiodic, 1, {0.3, -2.45, 0, 0.2}};
  const auto free = free_truth(dims, parameters, 40);
  expect_agreement(*dense_truth(GaugeField(dims), parameters, DenseMethod::refined), *free, dims, 1e-23);
  const TrueModes modes = free->low_modes(Hermitian::kernel, 1);
  const Bounded<double> residual =
      SparseKernel(GaugeField(dims), parameters, 40).residual(modes.vectors[0], modes.values[0]);
  EXPECT_LE(residual.value, residual.bound + modes.value_error);
  EXPECT_LT(residual.bound, 1e-35);
}

TEST(SparseKernel, HoldsTheReferenceToItsRoundingWithCloverAndTwist) {
  GaugeField field = roughened(GaugeField({3, 2, 2, 3}), 0.6, 5);
  field.link(4, 1)[2] += 0.75;
  const KernelParameters parameters{0.3, TimeBoundary::antiperiodic, 1.3, {0.3, -2.45, 0.5, 0.2}};
  const auto source = random_source(field.dims());
  for (const int digits : {16, 30, 80}) {
    const TrueField exact = SparseKernel(field, parameters, digits + 10).apply(source);
    const auto backend = reference_backend(field, parameters, {digits, 1, true});
    const auto scope = backend->scalar_scope();
    const auto image = backend->export_fields(backend->kernel(backend->import_fields({&source, 1})))[0];
    const double bound =
        backend->rounding(Precision::full).kernel * norm(to_wide(source, std::ssize(source)));
    EXPECT_LE(distance(image, exact.value) + exact.error, bound);
    EXPECT_LT(bound, std::pow(10.0, 6 - digits));
  }
}

TEST(DenseTruth, NeedsMpfrForAnEigenvalueNearZero) {
  // Unit links have eigenvalues of modulus 1 + s, here of both signs.
  const KernelParameters parameters{-1 + 0x1p-50};
  const auto source = random_source(smallest);
  const auto refined = dense_truth(GaugeField(smallest), parameters, DenseMethod::refined);
  EXPECT_THROW((void)refined->index(), Undecided);
  EXPECT_THROW((void)refined->sign(source), Undecided);
  expect_same(dense_truth(GaugeField(smallest), parameters, DenseMethod::multiprecision)->sign(source),
              free_truth(smallest, parameters)->sign(source), 1e-53 / 0x1p-50);
}

TEST(SparseKernel, SeriesAndResidualsMatchAPlaneWave) {
  const Dims dims{3, 2, 4, 3};
  const KernelParameters parameters{0.4, TimeBoundary::antiperiodic};
  const TrueModes modes = free_truth(dims, parameters)->low_modes(Hermitian::kernel, 1);
  const SparseKernel kernel(GaugeField(dims), parameters, 30);
  const Bounded<double> residual = kernel.residual(modes.vectors[0], modes.values[0]);
  EXPECT_LE(residual.value, residual.bound);
  const Bounded<double> off = kernel.residual(modes.vectors[0], modes.values[0] + 0.25);
  EXPECT_LE(std::abs(off.value - 0.25), off.bound);

  const DigitsScope scope(default_truth_digits);
  const auto multiple = [&](const Multiprecision& factor) {
    return TrueField{to_field(scaled({factor, 0}, to_wide(modes.vectors[0], kernel.dimension()))), 1e-53};
  };
  expect_same(kernel.apply(modes.vectors[0]), multiple(modes.values[0]), 1e-25);
  const Multiprecision z = (2 * pow(modes.values[0] / 7, 2) - 1 - 0x1p-12) / (1 - 0x1p-12);
  expect_same(kernel.series(7, 0x1p-12, {0.5, -1, 0, 2}, modes.vectors[0]),
              multiple(0.5 - z + 2 * (4 * z * z * z - 3 * z)), 1e-24);
}

TEST(FluxTruth, HasTheSignOfTheDenseIndex) {
  const Dims dims{3, 3, 3, 3};
  const int index = dense_truth(flux_field(dims, 1, -1), {0.7}, DenseMethod::unrefined)->index();
  EXPECT_EQ(index, flux_truth(dims, 1, -1, 0.7).index);
  EXPECT_EQ(flux_truth(dims, 1, -1, 0.7).kernel_gap, 0);
}

TEST(FluxTruth, BoundsTheGapWhereTheFluxIsWeak) {
  const Dims dims{4, 6, 2, 2};
  const FluxTruth flux = flux_truth(dims, 1, 0, 0.1);
  const auto dense = dense_truth(flux_field(dims, 1, 0), {0.1}, DenseMethod::unrefined);
  EXPECT_GT(flux.kernel_gap, 0);
  EXPECT_LE(flux.kernel_gap, abs(dense->eigenvalues(Hermitian::kernel).values.front()));
  EXPECT_EQ(flux.index, dense->index());
  EXPECT_GT(flux_truth({8, 8, 8, 8}, 1, 1, 0.4).kernel_gap, 0);
  EXPECT_EQ(flux_truth({7, 7, 7, 7}, 1, 1, 0.4).kernel_gap, 0);
}

TEST(GroundTruth, RefusesBadInput) {
  EXPECT_THROW((void)dense_truth(GaugeField({4, 4, 4, 4}), {}, DenseMethod::multiprecision), InputError);
  EXPECT_THROW((void)dense_truth(GaugeField({6, 6, 6, 6}), {}, DenseMethod::refined), InputError);
  EXPECT_THROW((void)free_truth(smallest, {1.0}), InputError);
  EXPECT_THROW((void)free_truth(smallest, {}, 5), InputError);
  GaugeField huge(smallest);
  huge.link(0, 0)[0] = 1000;
  EXPECT_THROW((void)dense_truth(huge, {}, DenseMethod::refined), InputError);
  const auto truth = free_truth(smallest, {});
  auto source = random_source(smallest);
  EXPECT_THROW((void)truth->sign({}), InputError);
  EXPECT_THROW((void)truth->solve(source, -0.1), InputError);
  EXPECT_THROW((void)truth->modes(Hermitian::plus, {96}), InputError);
  EXPECT_THROW((void)truth->low_modes(Hermitian::kernel, 193), InputError);
  source[3] = Multiprecision(std::nan(""));
  EXPECT_THROW((void)truth->sign(source), InputError);
}

}  // namespace
}  // namespace epsqcd::verify
