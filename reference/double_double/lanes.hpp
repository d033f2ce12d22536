// Four real numbers side by side, each the sum of two doubles. docs/backends.md derives the errors.
//
// The lanes are the real and the imaginary part of one spin, and then of the other spin of that chirality.
#pragma once

#include "core/numerics/strict_arithmetic.hpp"
#include "reference/numbers.hpp"

namespace epsqcd::reference {

using Lanes [[gnu::vector_size(32), gnu::aligned(32)]] = double;

/// `high` is the double nearest to high + low.
struct WideNumber {
  double high;
  double low;
};

struct alignas(32) WideLanes {
  Lanes high;
  Lanes low;
};

struct WideComplex {
  WideNumber re;
  WideNumber im;
};

/// Exact for up to 106 bits.
[[nodiscard]] inline WideNumber wide_number(mpfr_srcptr x) {
  MPFR_DECL_INIT(rest, 53);
  const double high = mpfr_get_d(x, nearest);
  mpfr_sub_d(rest, x, high, nearest);
  return {high, mpfr_get_d(rest, nearest)};
}

[[nodiscard]] inline WideComplex wide_complex(Complex z) { return {wide_number(z.re), wide_number(z.im)}; }

/// Knuth's sum: the rounded a + b, and what that lacks.
[[nodiscard, gnu::always_inline]] inline WideLanes exact_sum(const Lanes& a, const Lanes& b) {
  const Lanes sum = a + b;
  const Lanes b_part = sum - a;
  return {sum, (a - (sum - b_part)) + (b - b_part)};
}

/// Lane k takes lane `Source`[k], times signs[k]. Exact.
template <int... Source>
[[nodiscard, gnu::always_inline]] inline WideLanes shuffled(const WideLanes& x, const Lanes& signs) {
  return {signs * __builtin_shufflevector(x.high, x.high, Source...),
          signs * __builtin_shufflevector(x.low, x.low, Source...)};
}

[[nodiscard, gnu::always_inline]] inline WideLanes negated(const WideLanes& x) { return {-x.high, -x.low}; }

[[nodiscard, gnu::always_inline]] inline WideLanes times_i(const WideLanes& x) {
  return shuffled<1, 0, 3, 2>(x, Lanes{-1, 1, -1, 1});
}

[[nodiscard, gnu::always_inline]] inline WideLanes broadcast(const WideNumber& x) {
  return {Lanes{x.high, x.high, x.high, x.high}, Lanes{x.low, x.low, x.low, x.low}};
}

/// A sum that keeps its rounding errors in a second number. After n terms, its value() errs by at most
/// (n + 6)^2 2^-107 times the sum of the moduli of the start and the terms.
class WideSum {
 public:
  [[gnu::always_inline]] WideSum() : sum_{} {}
  [[gnu::always_inline]] explicit WideSum(const WideLanes& start) : sum_(start) {}

  [[gnu::always_inline]] void add(const WideLanes& x) {
    const WideLanes leading = exact_sum(sum_.high, x.high);
    sum_ = {leading.high, sum_.low + (leading.low + x.low)};
  }

  [[gnu::always_inline]] void add_product(const WideLanes& a, const WideLanes& x) {
    const Lanes high = a.high * x.high;
    Lanes low = -high;
    fuse(low, a.high, x.high);
    fuse(low, a.high, x.low);
    fuse(low, a.low, x.high);
    add({high, low});
  }

  /// Two terms.
  [[gnu::always_inline]] void add_product(const WideComplex& a, const WideLanes& x) {
    add_product(broadcast(a.re), x);
    add_product(broadcast(a.im), times_i(x));
  }

  [[nodiscard, gnu::always_inline]] WideLanes value() const { return exact_sum(sum_.high, sum_.low); }

 private:
  /// c += a b, with one rounding.
  [[gnu::always_inline]] static void fuse(Lanes& c, const Lanes& a, const Lanes& b) {
    c = Lanes{__builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1]),
              __builtin_fma(a[2], b[2], c[2]), __builtin_fma(a[3], b[3], c[3])};
  }

  WideLanes sum_;
};

/// The block of gamma_mu that takes the lower spins to the upper ones (core/lattice/dirac_matrices.hpp).
template <int Mu>
[[nodiscard, gnu::always_inline]] inline WideLanes to_upper(const WideLanes& x) {
  if constexpr (Mu == 0) return shuffled<3, 2, 1, 0>(x, Lanes{1, -1, 1, -1});
  if constexpr (Mu == 1) return shuffled<2, 3, 0, 1>(x, Lanes{-1, -1, 1, 1});
  if constexpr (Mu == 2) return shuffled<1, 0, 3, 2>(x, Lanes{1, -1, -1, 1});
  return negated(x);
}

/// Its adjoint.
template <int Mu>
[[nodiscard, gnu::always_inline]] inline WideLanes to_lower(const WideLanes& x) {
  return Mu == 3 ? negated(x) : negated(to_upper<Mu>(x));
}

#ifdef __x86_64__
template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] void with_avx2(const Work& work) {
  work();
}
#endif

/// Runs a loop on SIMD if the processor can. The bits are the same either way.
template <class Work>
void vectorised(const Work& work) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    with_avx2(work);
    return;
  }
#endif
  work();
}

}  // namespace epsqcd::reference
