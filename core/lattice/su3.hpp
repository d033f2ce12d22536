// Algebra of links, in double precision.
#pragma once

#include <cmath>
#include <complex>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::su3 {

inline constexpr Link identity{1, 0, 0, 0, 1, 0, 0, 0, 1};

[[nodiscard]] inline Link product(const Link& a, const Link& b) {
  Link c{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      double re = 0;
      double im = 0;
      for (int k = 0; k < 3; ++k) {
        re += a[3 * i + k].real() * b[3 * k + j].real() - a[3 * i + k].imag() * b[3 * k + j].imag();
        im += a[3 * i + k].real() * b[3 * k + j].imag() + a[3 * i + k].imag() * b[3 * k + j].real();
      }
      c[3 * i + j] = {re, im};
    }
  }
  return c;
}

[[nodiscard]] inline Link adjoint(const Link& a) {
  Link c{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) c[3 * i + j] = std::conj(a[3 * j + i]);
  }
  return c;
}

/// Sets the third row to the conjugate of the cross product of the first two.
inline void rebuild_third_row(Link& u) {
  for (int j = 0; j < 3; ++j) {
    const int k = (j + 1) % 3;
    const int l = (j + 2) % 3;
    u[6 + j] = std::conj(u[k] * u[3 + l] - u[l] * u[3 + k]);
  }
}

/// The SU(3) matrix that Gram-Schmidt makes of the first two rows, which must be independent.
[[nodiscard]] inline Link orthonormalised(Link u) {
  const auto normalise = [&u](int row) {
    const double norm =
        std::sqrt(std::norm(u[3 * row]) + std::norm(u[3 * row + 1]) + std::norm(u[3 * row + 2]));
    for (int j = 0; j < 3; ++j) u[3 * row + j] /= norm;
  };
  normalise(0);
  for (int pass = 0; pass < 2; ++pass) {
    std::complex<double> overlap = 0;
    for (int j = 0; j < 3; ++j) overlap += std::conj(u[j]) * u[3 + j];
    for (int j = 0; j < 3; ++j) u[3 + j] -= overlap * u[j];
    normalise(1);
  }
  rebuild_third_row(u);
  return u;
}

}  // namespace epsqcd::su3
