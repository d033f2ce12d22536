#include "core/gauge/projection.hpp"

#include <algorithm>
#include <cmath>

#include "core/gauge/subgroups.hpp"
#include "core/lattice/su3.hpp"

namespace epsqcd::su3 {

double unitarity_error(const Link& u) {
  Link defect = multiply<plain, dagger>(u, u);
  add(defect, identity, -1);
  return std::sqrt(overlap(defect, defect));
}

std::optional<Link> polar_projection(const Link& m) {
  // Newton's iteration, which averages x and the adjoint of its inverse, both scaled to the norm of a unitary
  // matrix.
  Link x = scaled(m, std::sqrt(3 / overlap(m, m)));
  for (int step = 0; step < 50; ++step) {
    const std::complex<double> det = determinant(x);
    if (!(std::norm(det) > 1e-28)) return std::nullopt;
    Link next;
    for (int i = 0; i < 9; ++i) next[i] = det * std::conj(cofactor(x, i / 3, i % 3));
    next = scaled(next, std::sqrt(3 / overlap(next, next)));
    add(next, x);
    next = scaled(next, std::sqrt(3 / overlap(next, next)));
    add(x, next, -1);
    // The convergence is quadratic, so after a step below 10^-8 only rounding is left.
    if (overlap(x, x) < 1e-16) {
      const std::complex<double> phase = std::polar(1.0, -std::arg(determinant(next)) / 3);
      for (auto& entry : next) entry *= phase;
      return next;
    }
    x = next;
  }
  return std::nullopt;
}

Link best_overlap(const Link& m) {
  Link v = polar_projection(m).value_or(identity);
  for (int pass = 0; pass < 1000; ++pass) {
    double largest_step = 0;
    visit_subgroups(v, m, [&largest_step](const Quaternion& best, double) {
      largest_step = std::max(largest_step, Quaternion{best.a - 1.0, best.b}.norm_squared());
      return best;
    });
    if (largest_step < 1e-28) break;
  }
  return orthonormalised(v);
}

Link exp_of_algebra_part(const Link& m) {
  Link x = scaled(m, 0.5);
  add(x, adjoint(m), -0.5);
  const std::complex<double> mean = (x[0] + x[4] + x[8]) / 3.0;
  for (const int i : {0, 4, 8}) x[i] -= mean;

  // With |x| <= 1/4, the terms of the series beyond the twelfth are below 2^-58.
  int halvings = 0;
  for (; overlap(x, x) > 1.0 / 16 && halvings < 64; ++halvings) x = scaled(x, 0.5);
  Link result = identity;
  for (int order = 12; order > 0; --order) {
    const Link term = multiply(x, result);
    result = identity;
    add(result, term, 1.0 / order);
  }
  for (; halvings > 0; --halvings) result = multiply(result, result);
  return result;
}

}  // namespace epsqcd::su3
