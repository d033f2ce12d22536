#include <numeric>

#include "core/certify/dirac/inertia.hpp"
#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/dissection.hpp"

namespace epsqcd {

Front site_front(const KernelBlocks& q, const Dims& dims, std::int64_t site, double shift, double margin) {
  constexpr int size = site_components + 8 * link_components;
  Front front{std::vector<int>(size), {size, size}};
  std::iota(front.variables.begin(), front.variables.end(), site_variables * site);
  Matrix<double> g(site_components, 8 * link_components);
  for (int link = 0; link < 4 * link_components; ++link) {
    const int mu = link / link_components;
    const int upper = link % link_components;
    const GammaEntry& gamma = gamma_matrices[mu][upper / 3];
    const int lower = 3 * gamma.column + upper % 3;
    // u = -gamma5 (1 - gamma_mu) on an upper spin, and v = Q(n, n - mu) u.
    g(upper, link) = -1;
    g(lower, link) = -std::conj(gamma.value);
    const auto behind = static_cast<int>(neighbour(dims, site, mu, -1));
    front.variables[site_variables + link] = site_variables * behind + site_components + link;
    const auto hop = [&](int i, int j) { return q.entries(12 * (1 + mu) + i, 12 * behind + j); };
    for (int i = 0; i < site_components; ++i)
      g(i, 4 * link_components + link) = hop(i, lower) * g(lower, link) - hop(i, upper);
  }
  Matrix<double> k = q.entries.part(0, site_components * site, site_components, site_components);
  lapack::add_product(k, -0.5, g, lapack::Factor(g).adjoint());
  for (int j = 0; j < site_components; ++j) {
    for (int i = j; i < size; ++i)
      front.entries(i, j) = i < site_components ? k(i, j) : std::conj(g(j, i - site_components));
  }
  for (int j = 0; j < size; ++j) front.entries(j, j) += j < site_components ? shift + margin : margin / 2 - 1;
  return front;
}

}  // namespace epsqcd
