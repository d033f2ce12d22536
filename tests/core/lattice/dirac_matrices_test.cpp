#include "core/lattice/dirac_matrices.hpp"

#include <gtest/gtest.h>

namespace epsqcd {
namespace {

using SpinMatrix = std::array<std::complex<double>, 16>;

SpinMatrix gamma_product(std::initializer_list<int> directions) {
  SpinMatrix product{};
  for (int row = 0; row < 4; ++row) {
    GammaEntry entry{row, 1};
    for (const int mu : directions) {
      const GammaEntry& next = gamma_matrices[mu][entry.column];
      entry = {next.column, entry.value * next.value};
    }
    product[4 * row + entry.column] = entry.value;
  }
  return product;
}

TEST(DiracMatrices, AreHermitianAndObeyTheCliffordAlgebra) {
  for (int mu = 0; mu < 4; ++mu) {
    for (int i = 0; i < 16; ++i) {
      EXPECT_EQ(gamma_product({mu})[i], std::conj(gamma_product({mu})[i % 4 * 4 + i / 4]));
      for (int nu = 0; nu < 4; ++nu) {
        EXPECT_EQ(gamma_product({mu, nu})[i] + gamma_product({nu, mu})[i],
                  mu == nu && i % 5 == 0 ? 2.0 : 0.0);
      }
    }
  }
}

TEST(DiracMatrices, Gamma5IsPositiveOnTheFirstTwoSpins) {
  const SpinMatrix expected{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1};
  EXPECT_EQ(gamma_product({3, 0, 1, 2}), expected);
}

}  // namespace
}  // namespace epsqcd
