// bound_twisting_error() and bound_clover_error() count the roundings of exactly this order of operations.
#include "reference/terms.hpp"

#include "core/lattice/clover_leaves.hpp"
#include "core/lattice/kernel_terms.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd::reference {
namespace {

/// Exact if the rest is 0. Otherwise the angle has so many spare bits that only the last rounding counts.
Numbers phase_of(const BoundaryPhase& exact, mpfr_prec_t bits) {
  const Numbers angle(1, bits + 32);
  mpfr_const_pi(angle[0].re, nearest);
  mpfr_mul_d(angle[0].re, angle[0].re, exact.rest, nearest);
  const Numbers rest(1, bits);
  mpfr_sin_cos(rest[0].im, rest[0].re, angle[0].re, nearest);
  Numbers phase(1, bits);
  add(phase[0], phase[0], exact.quarter_turns, rest[0]);
  return phase;
}

Numbers matrix_along(const GaugeField& field, const Leg& leg, mpfr_prec_t bits) {
  const Link& link = field.link(leg.site, leg.mu);
  Numbers matrix(9, bits);
  for (int i = 0; i < 9; ++i)
    assign(matrix[i], leg.backward ? std::conj(link[3 * (i % 3) + i / 3]) : link[i]);
  return matrix;
}

/// Q_mu,nu - Q_mu,nu^+
Numbers field_strength(const GaugeField& field, std::int64_t site, int mu, int nu, mpfr_prec_t bits) {
  Accumulator accumulator(bits);
  const Numbers sum(9, bits);
  for (const Leaf& leaf : clover_leaves(field.dims(), site, mu, nu)) {
    Numbers path = matrix_along(field, leaf[0], bits);
    for (int side = 1; side < 4; ++side) {
      const Numbers next = matrix_along(field, leaf[side], bits);
      Numbers product(9, bits);
      for (int i = 0; i < 9; ++i) {
        for (int k = 0; k < 3; ++k)
          accumulator.add_product(product[i], path[i - i % 3 + k], next[3 * k + i % 3]);
      }
      path = std::move(product);
    }
    for (int i = 0; i < 9; ++i) add(sum[i], sum[i], 1, path[i]);
  }
  Numbers difference(9, bits);
  for (int i = 0; i < 9; ++i) {
    const Complex mirrored = sum[3 * (i % 3) + i / 3];
    mpfr_sub(difference[i].re, sum[i].re, mirrored.re, nearest);
    mpfr_add(difference[i].im, sum[i].im, mirrored.im, nearest);
  }
  return difference;
}

/// -(coefficient / 16) times the sum over mu < nu of gamma_mu gamma_nu (Q_mu,nu - Q_mu,nu^+).
Numbers clover_term(const GaugeField& field, double coefficient, mpfr_prec_t bits) {
  Numbers term(field.sites() * site_components * 6, bits);
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    for (int nu = 1; nu < 4; ++nu) {
      for (int mu = 0; mu < nu; ++mu) {
        const Numbers strength = field_strength(field, site, mu, nu, bits);
        for (int row = 0; row < site_components; ++row) {
          const GammaEntry gamma = gamma_product(mu, nu, row / 3);
          for (int c = 0; c < 3; ++c) {
            const Complex entry = term[6 * (site_components * site + row) + 3 * (gamma.column % 2) + c];
            add(entry, entry, gamma.value, strength[3 * (row % 3) + c]);
          }
        }
      }
    }
  }
  const Numbers factor(1, bits);
  mpfr_set_d(factor[0].re, coefficient, nearest);
  mpfr_div_si(factor[0].re, factor[0].re, -16, nearest);
  for (std::size_t i = 0; i < term.size(); ++i) scale(term[i], factor[0].re, term[i]);
  return term;
}

/// Bounds the Frobenius norm of every 6x6 block.
double bound_blocks(const Numbers& term) {
  Interval largest = 0;
  for (std::size_t first = 0; first < term.size(); first += 36) {
    Interval squares = 0;
    for (std::size_t i = first; i < first + 36; ++i) {
      for (const mpfr_srcptr part : {term[i].re, term[i].im})
        squares += square(Interval(mpfr_get_d(part, MPFR_RNDA)));
    }
    largest = max(largest, squares);
  }
  return sqrt(largest).upper();
}

}  // namespace

Terms::Terms(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits)
    : links(9 * field.links().size(), bits), sizes{bound_link_norm(field)} {
  const double link_norm = sizes.link_norm;
  const double unit = std::ldexp(1.0, -static_cast<int>(bits));
  Accumulator accumulator(bits);
  const Numbers plain(1, bits);
  for (int mu = 0; mu < 4; ++mu) {
    const BoundaryPhase exact = boundary_phase(parameters, mu);
    const Numbers phase = phase_of(exact, bits);
    for (std::int64_t site = 0; site < field.sites(); ++site) {
      const bool crosses = site_coordinates(field.dims(), site)[mu] == field.dims()[mu] - 1;
      for (int i = 0; i < 9; ++i) {
        const Complex entry = links[9 * (4 * site + mu) + i];
        assign(crosses ? plain[0] : entry, -0.5 * field.link(site, mu)[i]);
        if (crosses) accumulator.add_product(entry, phase[0], plain[0]);
      }
    }
    if (exact.rest == 0) continue;
    const Interval error = bound_twisting_error(link_norm, unit);
    sizes.link_norm = (link_norm + error).upper();
    sizes.error = (sizes.error + error).upper();
  }
  if (parameters.clover == 0) return;
  clover = clover_term(field, parameters.clover, bits);
  sizes.clover_norm = bound_blocks(clover);
  sizes.error = (Interval(sizes.error) + bound_clover_error(link_norm, parameters.clover, unit)).upper();
}

}  // namespace epsqcd::reference
