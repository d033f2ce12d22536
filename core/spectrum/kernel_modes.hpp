// Certified low modes of Q: Lemma 5.1 and the gap above them.
#pragma once

#include <optional>
#include <vector>

#include "core/spectrum/kernel_finder.hpp"

namespace epsqcd {

template <class Real>
struct KernelModes {
  Basis basis;
  std::vector<Real> values;       ///< nu_k
  std::vector<double> residuals;  ///< bounds rho_k, eq. (5.5)
  /// Q has an eigenvalue of its own within this distance of each nu_k (Lemma 5.1). It also bounds rho, eq.
  /// (5.2).
  double radius = 0;

  /// Bounds the moduli of those eigenvalues.
  [[nodiscard]] double reach() const {
    Interval largest = 0;
    for (const Real& value : values) largest = max(largest, abs(Interval::around(value)) + radius);
    return largest.upper();
  }
};

/// What is known about the spectrum of Q as a whole.
struct KernelGap {
  int count = 0;    ///< at most this many eigenvalues
  double edge = 0;  ///< have a modulus below this,
  double norm = 0;  ///< and none has one above this
};

/// Bounds the residuals of any approximate modes. Needs no premise.
template <class Real>
[[nodiscard]] KernelModes<Real> enclose_kernel_modes(const Algebra<Real>& algebra, Block vectors,
                                                     std::vector<Real> values);

/// Establishes that Q has no more eigenvalues of modulus below `edge` than the basis has vectors.
///
/// Requires that `norm` bounds Q. `next`, a little above `edge`, is where the other eigenvalues are expected
/// to begin. Empty if the claim is false, or if the basis is too poor to show it.
template <class Real>
[[nodiscard]] std::optional<KernelGap> certify_kernel_gap(Context<Real>& context, const Basis& basis,
                                                          double edge, double next, double norm);

/// An edge between the modes and `next` that leaves the certifier enough room.
[[nodiscard]] inline double proposed_edge(double reach, double next) {
  return std::sqrt(std::max(0.75 * reach * reach + 0.25 * next * next, 0.9 * next * next));
}

}  // namespace epsqcd
