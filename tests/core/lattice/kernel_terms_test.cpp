// The links with their phases and the clover blocks, in double precision, against the reference's Q.
#include "core/lattice/kernel_terms.hpp"

#include <epsqcd/reference.hpp>

#include "core/lattice/geometry.hpp"
#include "core/parallel/partition.hpp"
#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using backend_support::refuses;
using backend_support::rough_field;

TEST(KernelTerms, PhasesAreWithinTheirBound) {
  const DigitsScope scope(40);
  const GaugeField field = rough_field({2, 3, 2, 2});
  const Partition whole(field.dims());
  const Multiprecision pi = 4 * atan(Multiprecision(1));
  for (int n = -40; n <= 40; ++n) {
    const KernelParameters parameters{
        0.4, TimeBoundary::antiperiodic, 0, {0.0731 * n, 0.25 * n, 1e9 + 0.3 * n, 1e-9 * n}};
    const KernelTerms terms(field, whole, parameters, 1);
    double errors = 0;
    for (int mu = 0; mu < 4; ++mu) {
      EXPECT_EQ(terms.link(0, mu), field.link(0, mu));
      const Multiprecision angle = pi * (Multiprecision(parameters.twist[mu]) + (mu == 3 ? 1 : 0));
      QuarkField<Multiprecision> exact;
      for (const auto& entry : field.link(field.sites() - 1, mu))
        exact.push_back(std::complex<Multiprecision>(cos(angle), sin(angle)) *
                        std::complex<Multiprecision>(entry.real(), entry.imag()));
      const Link link = terms.link(field.sites() - 1, mu);
      errors += backend_support::distance(exact, QuarkField<double>(link.begin(), link.end()));
    }
    EXPECT_LE(errors, terms.sizes().error + 1e-30) << n;
    EXPECT_LE(terms.sizes().error, 4 * 32 * 0x1p-53);
  }
}

TEST(KernelTerms, QuarterTurnsAreExact) {
  const GaugeField field = rough_field({2, 2, 2, 2});
  const Partition whole(field.dims());
  const KernelTerms terms(field, whole, {.twist = {0.5, -1, 7.5, 1e300}}, 1);
  EXPECT_EQ(terms.sizes().error, 0);
  const std::array<std::complex<double>, 4> phases{{{0, 1}, {-1, 0}, {0, -1}, {1, 0}}};
  for (int mu = 0; mu < 4; ++mu) EXPECT_EQ(terms.link(15, mu)[1], phases[mu] * field.link(15, mu)[1]);
}

TEST(KernelTerms, CloverBlocksAreWithinTheirBounds) {
  const DigitsScope scope(30);
  GaugeField field = rough_field({3, 2, 2, 3});
  field.link(4, 1)[2] += 0.75;
  const Partition whole(field.dims());
  const KernelParameters parameters{.clover = -1.7};
  const KernelTerms terms(field, whole, parameters, 1);
  EXPECT_EQ(terms.clover(), KernelTerms(field, whole, parameters, 3).clover());
  const auto improved = reference_backend(field, parameters, {30, 1, true});
  const auto plain = reference_backend(field, {}, {30, 1, true});
  double largest = 0;
  for (int j = 0; j < site_components; ++j) {
    std::array source{QuarkField<Multiprecision>(site_components * field.sites())};
    for (std::int64_t site = 0; site < field.sites(); ++site)
      source[0][site_components * site + j] = Multiprecision(1);
    const auto with = improved->export_fields(improved->kernel(improved->import_fields(source)))[0];
    const auto without = plain->export_fields(plain->kernel(plain->import_fields(source)))[0];
    for (std::int64_t site = 0; site < field.sites(); ++site) {
      const CloverBlock& block = terms.clover()[site][j / 6];
      QuarkField<Multiprecision> exact;
      QuarkField<double> column(site_components);
      for (int i = 0; i < site_components; ++i)
        exact.push_back(with[site_components * site + i] - without[site_components * site + i]);
      for (int i = 0; i < 6; ++i) {
        column[j - j % 6 + i] = (j < 6 ? 1.0 : -1.0) * block[6 * i + j % 6];
        EXPECT_EQ(block[6 * i + j % 6], std::conj(block[6 * (j % 6) + i]));
      }
      EXPECT_LE(backend_support::distance(exact, column), terms.sizes().error);
      largest = std::max(largest, backend_support::length(QuarkField<double>(block.begin(), block.end())));
    }
  }
  EXPECT_GT(largest, 1);
  EXPECT_GE(terms.sizes().clover_norm, largest);
  EXPECT_LE(terms.sizes().clover_norm, largest * (1 + 1e-13));
  EXPECT_NEAR(improved->kernel_norm_limit(), plain->kernel_norm_limit() + largest, 1e-12);
}

TEST(KernelTerms, BoundsFollowTheirFormulas) {
  for (const double unit : {0x1p-53, 0x1p-333}) {
    const KernelSizes sizes{2, 3, 50 * unit};
    EXPECT_NEAR(bound_kernel_rounding(sizes, 0.4, unit) / unit,
                8 * (7 * std::sqrt(6) + 7) + 6 * 2.6 + 54 * std::sqrt(2) + 50, 1e-9);
    EXPECT_NEAR(bound_twisting_error(2, unit) / unit, 2 * (16 + 2 * std::sqrt(6)), 1e-9);
    EXPECT_NEAR(bound_clover_error(2, -5, unit) / unit, 240 * (54 * std::sqrt(2) + 8 * std::sqrt(6)), 1e-7);
  }
  EXPECT_NEAR(bound_kernel_norm({2, 3, 0.125}, 0.5), 13.625, 1e-13);
}

TEST(KernelTerms, EveryParameterChangesTheDigest) {
  const GaugeField field({2, 2, 2, 2});
  std::vector<KernelParameters> kernels{{}, {.clover = 1}, {.clover = 1 + 0x1p-52}};
  for (int mu = 0; mu < 4; ++mu) kernels.emplace_back().twist[mu] = 1;
  std::vector<Digest> digests;
  for (const KernelParameters& kernel : kernels) {
    const Digest digest = digest_of_kernel(field, Partition(field.dims()), kernel);
    EXPECT_THAT(digests, testing::Not(testing::Contains(digest)));
    digests.push_back(digest);
  }
}

TEST(KernelTerms, BadParametersAreRefused) {
  const GaugeField field({2, 2, 2, 2});
  for (const double bad : {10.5, std::nan("")})
    EXPECT_THAT([&] { return reference_backend(field, {.clover = bad}); }, refuses("clover"));
  EXPECT_THAT([&] { return reference_backend(field, {.twist = {0, HUGE_VAL, 0, 0}}); }, refuses("twist"));
}

}  // namespace
}  // namespace epsqcd
