// Certified low modes of Q: Lemma 5.1 and the gap above them.
#pragma once

#include <optional>
#include <vector>

#include "core/certify/candidates.hpp"
#include "core/certify/kernel/norm.hpp"

namespace epsqcd {

template <class Real>
struct KernelModes {
  Basis basis;
  std::vector<Real> values;       ///< nu_k, by rising modulus
  std::vector<double> residuals;  ///< bounds rho_k, eq. (5.5)
  /// Q has an eigenvalue of its own within this distance of each nu_k (Lemma 5.1). It also bounds rho, eq.
  /// (5.2).
  double radius = 0;
  double reach = 0;  ///< bounds the moduli of those eigenvalues
  Digest digest{};   ///< of the vectors and the values
};

/// What is known about the spectrum of Q as a whole.
struct KernelGap {
  int count;    ///< at most this many eigenvalues
  double edge;  ///< have a modulus below this,
  double norm;  ///< and none has one above this
};

/// Bounds the residuals of any approximate modes. Needs no premise.
/// Undecided unless the vectors are nearly orthonormal and each has a value, by rising modulus.
template <class Real>
[[nodiscard]] Established<KernelModes<Real>> enclose_kernel_modes(const Algebra<Real>& algebra,
                                                                  KernelCandidate<Real> candidate);

/// The claim behind certify_kernel_gap(), for 0 < edge < next < norm. The context must outlive it.
template <class Real>
[[nodiscard]] Claim kernel_gap_claim(const Context<Real>& context,
                                     const Established<KernelModes<Real>>& modes, double edge, double next,
                                     const Established<KernelNorm>& norm);

/// Establishes that Q has no more eigenvalues of modulus below `edge` than there are modes.
///
/// `next`, a little above `edge`, is where the other eigenvalues are expected to begin. Empty if the claim is
/// false, or if the modes are too poor to show it.
template <class Real>
[[nodiscard]] std::optional<Established<KernelGap>> certify_kernel_gap(
    Context<Real>& context, const Established<KernelModes<Real>>& modes, double edge, double next,
    const Established<KernelNorm>& norm);

}  // namespace epsqcd
