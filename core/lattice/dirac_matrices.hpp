// The Dirac matrices, in a chiral basis (appendix A.1).
#pragma once

#include <array>
#include <complex>

namespace epsqcd {

/// The one non-zero entry in a row of a Dirac matrix.
struct GammaEntry {
  int column;
  std::complex<double> value;
};

/// gamma_matrices[mu][row] for mu = x, y, z, t. In 2x2 blocks gamma_k = (0, -i sigma_k; i sigma_k, 0) and
/// gamma_t = (0, -1; -1, 0), so that gamma5 = gamma_t gamma_x gamma_y gamma_z = diag(1, 1, -1, -1).
inline constexpr std::array<std::array<GammaEntry, 4>, 4> gamma_matrices{{
    {{{3, {0, -1}}, {2, {0, -1}}, {1, {0, 1}}, {0, {0, 1}}}},
    {{{3, {-1, 0}}, {2, {1, 0}}, {1, {1, 0}}, {0, {-1, 0}}}},
    {{{2, {0, -1}}, {3, {0, 1}}, {0, {0, 1}}, {1, {0, -1}}}},
    {{{2, {-1, 0}}, {3, {-1, 0}}, {0, {-1, 0}}, {1, {-1, 0}}}},
}};

}  // namespace epsqcd
