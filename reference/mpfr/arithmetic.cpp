#include "reference/mpfr/arithmetic.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "reference/clenshaw.hpp"

namespace epsqcd::reference {

MpfrArithmetic::MpfrArithmetic(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits)
    : bits_(bits),
      entries_(site_components * field.sites()),
      slices_(field.dims()[time_direction]),
      wilson_(field, parameters, bits),
      norm_limit_(bound_kernel_norm(wilson_.sizes(), parameters.s)),
      rounding_(wide_rounding(field.dims(), wilson_.sizes(), parameters.s,
                              std::ldexp(1.0, -static_cast<int>(bits)))) {}

Numbers MpfrArithmetic::copy(const Field& field) const {
  Field result = zero();
  for (std::size_t i = 0; i < entries_; ++i) assign(result[i], field[i]);
  return result;
}

void MpfrArithmetic::set(Field& field, std::size_t i, mpfr_srcptr re, mpfr_srcptr im) {
  mpfr_set(field[i].re, re, nearest);
  mpfr_set(field[i].im, im, nearest);
}

std::complex<double> MpfrArithmetic::rounded(const Field& field, std::size_t i) {
  return {mpfr_get_d(field[i].re, nearest), mpfr_get_d(field[i].im, nearest)};
}

void MpfrArithmetic::get(const Field& field, std::size_t i, Complex to) {
  for (mpfr_ptr part : {to.re, to.im}) mpfr_set_prec(part, mpfr_get_prec(field[i].re));
  assign(to, field[i]);
}

void MpfrArithmetic::scale_chiralities(Field& field, int plus, int minus) {
  for (std::size_t i = 0; i < field.size(); ++i) {
    const int factor = i % site_components < site_components / 2 ? plus : minus;
    if (factor == 0) clear(field[i]);
    if (factor < 0) negate(field[i]);
  }
}

Numbers MpfrArithmetic::gamma(int mu, const Field& field) const {
  Field result = zero();
  for (std::size_t i = 0; i < entries_; ++i) {
    const std::size_t spin = i % site_components / 3;
    const GammaEntry& gamma = gamma_matrices[mu][spin];
    add(result[i], result[i], gamma.value, field[i + 3 * (gamma.column - spin)]);
  }
  return result;
}

void MpfrArithmetic::combine(mpfr_srcptr a, Field& y, mpfr_srcptr b, const Field& x) const {
  const Numbers term(1, bits_);
  for (std::size_t i = 0; i < entries_; ++i) {
    scale(term[0], b, x[i]);
    scale(y[i], a, y[i]);
    add(y[i], y[i], 1, term[0]);
  }
}

void MpfrArithmetic::add_product(Field& y, std::span<const Field> basis, const Numbers& factors) const {
  Accumulator accumulator(bits_);
  for (std::size_t k = 0; k < basis.size(); ++k) {
    for (std::size_t i = 0; i < entries_; ++i) accumulator.add_product(y[i], factors[k], basis[k][i]);
  }
}

Numbers MpfrArithmetic::scalar_product(const Field& a, const Field& b) const {
  Accumulator accumulator(bits_);
  Numbers sums(slices_ + 1, bits_);
  const Numbers on_site(1, bits_);
  for (std::size_t at = 0; at < entries_; at += site_components) {
    clear(on_site[0]);
    for (int i = 0; i < site_components; ++i)
      accumulator.add_conjugate_product(on_site[0], a[at + i], b[at + i]);
    const Complex slice = sums[at / (entries_ / slices_)];
    add(slice, slice, 1, on_site[0]);
  }
  for (int t = 0; t < slices_; ++t) add(sums[slices_], sums[slices_], 1, sums[t]);
  return sums;
}

void MpfrArithmetic::clenshaw_step(Field& y, const std::array<Term, 3>& terms) const {
  Accumulator accumulator(bits_);
  for (std::size_t i = 0; i < entries_; ++i) {
    negate(y[i]);
    for (const auto& [factor, field] : terms) accumulator.add_product(y[i], factor, (*field)[i]);
  }
}

double MpfrArithmetic::sum_of_squares(const Field& field) {
  double squares = 0;
  for (std::size_t i = 0; i < field.size(); ++i) {
    const std::complex<double> entry = rounded(field, i);
    squares += entry.real() * entry.real() + entry.imag() * entry.imag();
  }
  return squares;
}

}  // namespace epsqcd::reference
