// The three SU(2) subgroups of SU(3), through which links are changed one after another (Cabibbo and
// Marinari).
#pragma once

#include <cmath>
#include <complex>

#include "core/gauge/link_algebra.hpp"

namespace epsqcd::su3 {

/// The matrix ((a, b), (-b*, a*)): a real multiple of an element of SU(2).
struct Quaternion {
  std::complex<double> a = 1;
  std::complex<double> b = 0;

  [[nodiscard]] double norm_squared() const { return std::norm(a) + std::norm(b); }
  [[nodiscard]] Quaternion adjoint() const { return {std::conj(a), -b}; }
  [[nodiscard]] Quaternion operator*(double factor) const { return {a * factor, b * factor}; }
  [[nodiscard]] Quaternion operator*(const Quaternion& q) const {
    return {a * q.a - b * std::conj(q.b), a * q.b + b * std::conj(q.a)};
  }
};

/// Multiplies rows i and j from the left.
inline void rotate_rows(Link& m, int i, int j, const Quaternion& r) {
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Packed x = packed(m[3 * i + k]);
    const Packed y = packed(m[3 * j + k]);
    assign(m[3 * i + k], r.a.real() * x + r.b.real() * y + times_i(r.a.imag() * x + r.b.imag() * y));
    assign(m[3 * j + k], r.a.real() * y - r.b.real() * x + times_i(r.b.imag() * x - r.a.imag() * y));
  }
}

/// In each subgroup in turn, replaces `link` by r `link`, with r = choose(best, strength).
/// As a function of r, Re tr r link target^+ is a constant plus strength * tr(r best^+), with `best` in
/// SU(2).
template <class Choose>
void visit_subgroups(Link& link, const Link& target, const Choose& choose) {
  Link w = multiply<plain, dagger>(link, target);
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const Quaternion block{0.5 * (w[4 * i] + std::conj(w[4 * j])),
                           0.5 * (w[3 * i + j] - std::conj(w[3 * j + i]))};
    const double strength = std::sqrt(block.norm_squared());
    const Quaternion r =
        choose(strength > 1e-100 ? block.adjoint() * (1 / strength) : Quaternion{}, strength);
    rotate_rows(link, i, j, r);
    if (i < 2) rotate_rows(w, i, j, r);
  }
}

}  // namespace epsqcd::su3
