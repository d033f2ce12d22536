// The matrix operations of the inner loops over links. They use +, -, *, / and square roots alone, in a fixed
// order, so their bits are the same on every machine.
#pragma once

#include <complex>
#include <cstring>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::su3 {

/// The real and imaginary parts of a number, in one SIMD register.
using Packed = double __attribute__((vector_size(16)));

// These move both parts at once. A register that is loaded from two narrower stores has to wait for them.
[[nodiscard]] inline Packed packed(const std::complex<double>& z) {
  Packed parts;
  std::memcpy(&parts, &z, sizeof parts);
  return parts;
}
inline void assign(std::complex<double>& z, Packed parts) {
  std::memcpy(static_cast<void*>(&z), &parts, sizeof parts);
}

[[nodiscard]] inline Packed conjugate(Packed z) { return z * Packed{1, -1}; }
[[nodiscard]] inline Packed times_i(Packed z) { return Packed{z[1], z[0]} * Packed{-1, 1}; }

/// Whether a factor enters a product as it is or as its adjoint.
enum Factor { plain, dagger };

template <Factor Left = plain, Factor Right = plain>
[[nodiscard]] inline Link multiply(const Link& a, const Link& b) {
  Link c;
#pragma GCC unroll 3
  for (int j = 0; j < 3; ++j) {
    Packed column[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k)
      column[k] = Right == dagger ? conjugate(packed(b[3 * j + k])) : packed(b[3 * k + j]);
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      const auto row = [&](int k) -> const auto& { return a[Left == dagger ? 3 * k + i : 3 * i + k]; };
      const Packed re = row(0).real() * column[0] + row(1).real() * column[1] + row(2).real() * column[2];
      const Packed im = row(0).imag() * column[0] + row(1).imag() * column[1] + row(2).imag() * column[2];
      assign(c[3 * i + j], Left == dagger ? re - times_i(im) : re + times_i(im));
    }
  }
  return c;
}

/// sum += weight * term
inline void add(Link& sum, const Link& term, double weight = 1) {
#pragma GCC unroll 9
  for (int i = 0; i < 9; ++i) assign(sum[i], packed(sum[i]) + weight * packed(term[i]));
}

[[nodiscard]] inline Link scaled(Link a, double factor) {
  for (auto& entry : a) entry *= factor;
  return a;
}

/// Re tr a b^+
[[nodiscard]] inline double overlap(const Link& a, const Link& b) {
  Packed sum{};
#pragma GCC unroll 9
  for (int i = 0; i < 9; ++i) sum += packed(a[i]) * packed(b[i]);
  return sum[0] + sum[1];
}

/// The cofactor of a[3 * i + j].
[[nodiscard]] inline std::complex<double> cofactor(const Link& a, int i, int j) {
  const int row = 3 * ((i + 1) % 3);
  const int other_row = 3 * ((i + 2) % 3);
  return a[row + (j + 1) % 3] * a[other_row + (j + 2) % 3] -
         a[row + (j + 2) % 3] * a[other_row + (j + 1) % 3];
}

[[nodiscard]] inline std::complex<double> determinant(const Link& a) {
  return a[0] * cofactor(a, 0, 0) + a[1] * cofactor(a, 0, 1) + a[2] * cofactor(a, 0, 2);
}

}  // namespace epsqcd::su3
