// Complex MPFR numbers that are computed in place.
//
// Nothing here allocates in arithmetic or reads Boost's process-wide precision, so threads may use it.
// Each real operation rounds to nearest.
#pragma once

#include <mpfr.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace epsqcd::reference {

inline constexpr mpfr_rnd_t nearest = MPFR_RNDN;

/// Refers to a number in an array of Numbers.
struct Complex {
  mpfr_ptr re;
  mpfr_ptr im;
};

/// An array of complex numbers of one precision, initially zero. Like a span, it does not pass on constness.
class Numbers {
 public:
  Numbers() = default;
  Numbers(std::size_t count, mpfr_prec_t bits) : reals_(2 * count) {
    const std::size_t limbs = mpfr_custom_get_size(bits) / sizeof(mp_limb_t);
    limbs_.resize(reals_.size() * limbs);
    for (std::size_t i = 0; i < reals_.size(); ++i) {
      mpfr_custom_init_set(&reals_[i], MPFR_ZERO_KIND, 0, bits, &limbs_[i * limbs]);
    }
  }
  Numbers(Numbers&&) = default;
  Numbers& operator=(Numbers&&) = default;

  [[nodiscard]] std::size_t size() const { return reals_.size() / 2; }
  [[nodiscard]] Complex operator[](std::size_t i) const { return {&reals_[2 * i], &reals_[2 * i + 1]}; }

 private:
  mutable std::vector<__mpfr_struct> reals_;
  std::vector<mp_limb_t> limbs_;
};

inline void assign(Complex z, Complex a) {
  mpfr_set(z.re, a.re, nearest);
  mpfr_set(z.im, a.im, nearest);
}

inline void assign(Complex z, std::complex<double> a) {
  mpfr_set_d(z.re, a.real(), nearest);
  mpfr_set_d(z.im, a.imag(), nearest);
}

inline void clear(Complex z) {
  mpfr_set_zero(z.re, 1);
  mpfr_set_zero(z.im, 1);
}

inline void negate(Complex z) {
  mpfr_neg(z.re, z.re, nearest);
  mpfr_neg(z.im, z.im, nearest);
}

/// z = a + phase b, for a phase of 1, -1, i or -i. z may be a.
inline void add(Complex z, Complex a, std::complex<double> phase, Complex b) {
  const auto add_signed = [](mpfr_ptr sum, mpfr_ptr x, double sign, mpfr_ptr y) {
    (sign > 0 ? mpfr_add : mpfr_sub)(sum, x, y, nearest);
  };
  if (phase.imag() == 0) {
    add_signed(z.re, a.re, phase.real(), b.re);
    add_signed(z.im, a.im, phase.real(), b.im);
  } else {
    add_signed(z.re, a.re, -phase.imag(), b.im);
    add_signed(z.im, a.im, phase.imag(), b.re);
  }
}

/// z = factor a. z may be a.
inline void scale(Complex z, mpfr_srcptr factor, Complex a) {
  mpfr_mul(z.re, factor, a.re, nearest);
  mpfr_mul(z.im, factor, a.im, nearest);
}

/// Adds products to sums, by way of a temporary. Each thread needs its own.
class Accumulator {
 public:
  explicit Accumulator(mpfr_prec_t bits) : temporary_(1, bits) {}

  /// sum += a b.
  void add_product(mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b) { mpfr_add(sum, sum, product(a, b), nearest); }

  /// z += factor a.
  void add_product(Complex z, mpfr_srcptr factor, Complex a) {
    add_product(z.re, factor, a.re);
    add_product(z.im, factor, a.im);
  }

  /// z += a b.
  void add_product(Complex z, Complex a, Complex b) {
    add_product(z, a.re, b);
    subtract_product(z.re, a.im, b.im);
    add_product(z.im, a.im, b.re);
  }

  /// z += conj(a) b.
  void add_conjugate_product(Complex z, Complex a, Complex b) {
    add_product(z, a.re, b);
    add_product(z.re, a.im, b.im);
    subtract_product(z.im, a.im, b.re);
  }

 private:
  void subtract_product(mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b) {
    mpfr_sub(sum, sum, product(a, b), nearest);
  }
  mpfr_srcptr product(mpfr_srcptr a, mpfr_srcptr b) {
    mpfr_mul(temporary_[0].re, a, b, nearest);
    return temporary_[0].re;
  }

  Numbers temporary_;
};

}  // namespace epsqcd::reference
