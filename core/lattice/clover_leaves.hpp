// The geometry and the spin structure of the clover term.
#pragma once

#include <array>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd {

/// One side of a plaquette: the link U_mu(site), or its adjoint if the path runs backward.
struct Leg {
  std::int64_t site;
  int mu;
  bool backward;
};

using Leaf = std::array<Leg, 4>;

/// The four plaquettes whose sum is Q_mu,nu. Each starts at the site, and turns from mu to nu.
[[nodiscard]] inline std::array<Leaf, 4> clover_leaves(const Dims& dims, std::int64_t site, int mu, int nu) {
  const Dims origin = site_coordinates(dims, site);
  const auto at = [&](int along_mu, int along_nu) {
    Dims there = origin;
    there[mu] = (there[mu] + along_mu + dims[mu]) % dims[mu];
    there[nu] = (there[nu] + along_nu + dims[nu]) % dims[nu];
    return site_rank(dims, there);
  };
  const std::int64_t left = at(-1, 0);
  const std::int64_t below = at(0, -1);
  const std::int64_t corner = at(-1, -1);
  return {{{{{site, mu, false}, {at(1, 0), nu, false}, {at(0, 1), mu, true}, {site, nu, true}}},
           {{{site, nu, false}, {at(-1, 1), mu, true}, {left, nu, true}, {left, mu, false}}},
           {{{left, mu, true}, {corner, nu, true}, {corner, mu, false}, {below, nu, false}}},
           {{{below, nu, true}, {below, mu, false}, {at(1, -1), nu, false}, {site, mu, true}}}}};
}

/// The entry in a row of gamma_mu gamma_nu. Its column has the chirality of the row.
[[nodiscard]] inline GammaEntry gamma_product(int mu, int nu, int row) {
  const GammaEntry& first = gamma_matrices[mu][row];
  const GammaEntry& second = gamma_matrices[nu][first.column];
  return {second.column, first.value * second.value};
}

}  // namespace epsqcd
