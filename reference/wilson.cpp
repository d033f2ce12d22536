// core/lattice/kernel_bounds.hpp counts the roundings of exactly this order of operations.
#include "reference/wilson.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"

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
  const double unit = std::ldexp(1.0, -static_cast<int>(bits));
  const std::int64_t slice_sites = field.sites() / dims_[time_direction];
  // Sums run over a site, then over a time slice, then over time.
  const double depth = static_cast<double>(2 * site_components + slice_sites + dims_[time_direction]);
  // MPFR numbers underflow far below this, but the doubles that bound their norms do not.
  constexpr double underflow = 1e-140;
  norm_limit_ = bound_kernel_norm(terms_.sizes, parameters.s);
  rounding_ = {unit, bound_kernel_rounding(terms_.sizes, parameters.s, unit),
               (sqrt(Interval(2)) * rounding_growth(depth, unit)).upper(), underflow};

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

double Wilson::bound_norm(const Numbers& field) const {
  double squares = 0;
  for (std::size_t i = 0; i < field.size(); ++i) {
    for (const mpfr_srcptr part : {field[i].re, field[i].im}) {
      const double size = mpfr_get_d(part, MPFR_RNDA);
      squares += size * size;
    }
  }
  const Interval lost =
      rounding_growth(2 * static_cast<double>(field.size()), std::numeric_limits<double>::epsilon());
  return sqrt((squares + square(Interval(rounding_.underflow))) / (1 - lost)).upper();
}

Numbers Wilson::series(double norm, double eps, const Numbers& coefficients, const Numbers& source,
                       double* step_errors) const {
  // 2 Z = alpha Q^2 - beta, with alpha = 4 / (norm^2 (1 - eps)) and beta = 2 (1 + eps) / (1 - eps).
  const Numbers constants(2, bits_);
  auto [alpha, minus_beta] = constants[0];
  mpfr_ptr width = constants[1].re;
  mpfr_set_d(width, eps, nearest);
  mpfr_add_ui(minus_beta, width, 1, nearest);
  mpfr_ui_sub(width, 1, width, nearest);
  mpfr_div(minus_beta, minus_beta, width, nearest);
  mpfr_mul_si(minus_beta, minus_beta, -2, nearest);
  mpfr_mul_d(alpha, width, norm, nearest);
  mpfr_mul_d(alpha, alpha, norm, nearest);
  mpfr_ui_div(alpha, 4, alpha, nearest);

  const StepErrorBound bound(rounding_, norm_limit_, norm, eps);
  StepNorms norms{.source = step_errors != nullptr ? bound_norm(source) : 0};
  Accumulator accumulator(bits_);
  Numbers last(source.size(), bits_);
  Numbers next(source.size(), bits_);  // holds b_(k+2), until b_k replaces it
  Numbers once(source.size(), bits_);
  Numbers twice(source.size(), bits_);
  const int degree = static_cast<int>(coefficients.size()) - 1;
  for (int k = degree; k >= 0; --k) {
    if (k == 0) {
      mpfr_div_ui(alpha, alpha, 2, nearest);
      mpfr_div_ui(minus_beta, minus_beta, 2, nearest);
    }
    if (k < degree) {
      apply(last, once);
      apply(once, twice);
    }
    for (std::size_t i = 0; i < source.size(); ++i) {
      negate(next[i]);
      accumulator.add_product(next[i], coefficients[k].re, source[i]);
      accumulator.add_product(next[i], minus_beta, last[i]);
      accumulator.add_product(next[i], alpha, twice[i]);
    }
    if (step_errors != nullptr) {
      norms.kernel_last = bound_norm(once);
      step_errors[k] = bound(k, std::abs(mpfr_get_d(coefficients[k].re, MPFR_RNDA)), norms);
      norms.before_last = norms.last;
      norms.last = bound_norm(next);
    }
    std::swap(last, next);
  }
  return last;
}

}  // namespace epsqcd::reference
