// core/lattice/kernel_bounds.hpp counts the roundings of exactly this order of operations.
#include "reference/mpfr/wilson.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd::reference {

/// Half spinors, as [spin][colour] for the spins 0 and 1.
struct Wilson::Workspace {
  explicit Workspace(mpfr_prec_t bits)
      : projected(6, bits), forward(6, bits), backward(6, bits), pair(1, bits), accumulator(bits) {}

  Numbers projected;
  Numbers forward;
  Numbers backward;
  Numbers pair;
  Accumulator accumulator;
};

Wilson::Wilson(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits)
    : dims_(field.dims()), bits_(bits), terms_(field, parameters, bits), diagonal_(1, bits) {
  mpfr_set_d(diagonal_[0].re, parameters.s, nearest);
  mpfr_ui_sub(diagonal_[0].re, 3, diagonal_[0].re, nearest);
}

// Step 1 gives the upper spins of -(1 - gamma_mu) U_mu(n) psi(n + mu) / 2,
// and step -1 those of -(1 + gamma_mu) U_mu(n - mu)^+ psi(n - mu) / 2.
void Wilson::hop(const Numbers& in, std::int64_t site, int mu, int step, Workspace& space) const {
  const std::int64_t other = neighbour(dims_, site, mu, step);
  const std::int64_t psi = site_components * other;
  const std::int64_t link = 9 * (4 * (step > 0 ? site : other) + mu);
  for (int spin = 0; spin < 2; ++spin) {
    const GammaEntry& gamma = gamma_matrices[mu][spin];
    for (int c = 0; c < 3; ++c) {
      add(space.projected[3 * spin + c], in[psi + 3 * spin + c], step > 0 ? -gamma.value : gamma.value,
          in[psi + 3 * gamma.column + c]);
    }
    for (int c = 0; c < 3; ++c) {
      const Complex sum = (step > 0 ? space.forward : space.backward)[3 * spin + c];
      clear(sum);
      for (int d = 0; d < 3; ++d) {
        if (step > 0) {
          space.accumulator.add_product(sum, terms_.links[link + 3 * c + d], space.projected[3 * spin + d]);
        } else {
          space.accumulator.add_conjugate_product(sum, terms_.links[link + 3 * d + c],
                                                  space.projected[3 * spin + d]);
        }
      }
    }
  }
}

void Wilson::add_clover(const Numbers& in, std::int64_t site, Numbers& out, Workspace& space) const {
  const Complex sum = space.pair[0];
  for (std::int64_t row = site_components * site; row < site_components * (site + 1); ++row) {
    clear(sum);
    for (int j = 0; j < 6; ++j)
      space.accumulator.add_product(sum, terms_.clover[6 * row + j], in[row - row % 6 + j]);
    add(out[row], out[row], 1, sum);
  }
}

void Wilson::apply(const Numbers& in, Numbers& out) const {
  Workspace space(bits_);
  const Complex pair = space.pair[0];
  for (std::int64_t site = 0; site_components * site < in.size(); ++site) {
    const std::int64_t at = site_components * site;
    for (int i = 0; i < site_components; ++i) clear(out[at + i]);
    for (int mu = 0; mu < 4; ++mu) {
      hop(in, site, mu, 1, space);
      hop(in, site, mu, -1, space);
      for (int i = 0; i < 6; ++i) {
        add(pair, space.forward[i], 1, space.backward[i]);
        add(out[at + i], out[at + i], 1, pair);
      }
      // The hops are eigenvectors of gamma_mu, for -1 and 1, which fixes their lower spins.
      for (int i = 6; i < site_components; ++i) {
        const GammaEntry& gamma = gamma_matrices[mu][i / 3];
        const int upper = 3 * gamma.column + i % 3;
        add(pair, space.backward[upper], -1, space.forward[upper]);
        add(out[at + i], out[at + i], gamma.value, pair);
      }
    }
    for (int i = 0; i < site_components; ++i) {
      space.accumulator.add_product(out[at + i], diagonal_[0].re, in[at + i]);
    }
    if (terms_.clover.size() > 0) add_clover(in, site, out, space);
    for (int i = 6; i < site_components; ++i) negate(out[at + i]);  // gamma5
  }
}

}  // namespace epsqcd::reference
