#include "core/lattice/kernel_bounds.hpp"

#include "core/lattice/su3.hpp"
#include "tests/core/lattice/backend_support.hpp"

namespace epsqcd {
namespace {

using backend_support::refuses;
using backend_support::rough_field;

TEST(KernelBounds, AreTightForUnitaryLinks) {
  const double link_norm = bound_link_norm(rough_field({2, 3, 2, 2}));
  EXPECT_GE(link_norm, 1);
  EXPECT_LT(link_norm, 1 + 1e-14);
  EXPECT_GE(bound_kernel_norm({link_norm}, 0.25), 6.75);
  EXPECT_LT(bound_kernel_norm({link_norm}, 0.25), 6.75 + 1e-13);
  for (const double unit : {0x1p-24, 0x1p-53, 0x1p-333}) {
    EXPECT_NEAR(bound_kernel_rounding({link_norm}, 0.4, unit) / unit, 4 * (7 * std::sqrt(6) + 6) + 5 * 2.6,
                1e-3);
  }
}

TEST(KernelBounds, LinkNormBoundsTheLargestSingularValue) {
  const GaugeField unitary = rough_field({2, 2, 2, 2});
  for (int site = 0; site < 16; ++site) {
    const double largest = 1.5 + 4 * site;
    GaugeField field = unitary;
    field.link(site, site % 4) = su3::product(
        su3::product(unitary.link(site, 0), {0.5, 0, 0, 0, largest, 0, 0, 0, 1}), unitary.link(site, 1));
    EXPECT_GE(bound_link_norm(field), largest * (1 - 1e-14));
    EXPECT_LE(bound_link_norm(field), largest * std::pow(3, 0.25));
  }
}

TEST(KernelBounds, AbsurdLinksAreRefused) {
  for (const double entry : {101.0, 1e200, HUGE_VAL, std::nan("")}) {
    GaugeField field({2, 2, 2, 2});
    field.link(5, 2)[7] = entry;
    EXPECT_THAT([&] { return bound_link_norm(field); }, refuses("direction z at site 5"));
  }
}

}  // namespace
}  // namespace epsqcd
