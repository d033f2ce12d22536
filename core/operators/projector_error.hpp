// How far the low-mode projectors are from the exact ones (section 5.1, appendix C).
#pragma once

#include <vector>

#include "core/spectrum/kernel_modes.hpp"

namespace epsqcd {

/// Upper bounds, apart from `distances` and `least_modulus`. V holds the modes, P is the orthogonal projector
/// onto their span, and E is the projector onto the exact low modes.
struct ProjectorError {
  std::vector<double> distances;  ///< d_k
  /// kappa+ and kappa-, eq. (5.6), allowing for the defect of V. They bound |P+ - E+| and |P- - E-| by
  /// themselves.
  double kappa_plus = 0;
  double kappa_minus = 0;
  double flip = 0;           ///< |sign(Q) V - V sign(nu)|, in which only eigenvalues of the other sign count
  double tilt = 0;           ///< |P - E|
  double least_modulus = 0;  ///< of the eigenvalues of Q
};

/// Requires that `gap` was certified for as many modes.
/// Undecided if a mode lies within its error of zero or of the rest of the spectrum.
template <class Real>
[[nodiscard]] ProjectorError bound_projector_error(const KernelModes<Real>& modes, const KernelGap& gap);

/// The right side of eq. (5.7) for `count` modes, or infinity if the condition of Lemma 5.2 fails.
[[nodiscard]] inline double lemma_5_2(double kappa, int count) {
  const Interval widened = kappa * (1 + 2 * Interval(kappa));
  if (!((2 * (count + 1) * widened).upper() < 1)) return std::numeric_limits<double>::infinity();
  return (widened / (1 - 2 * widened)).upper();
}

}  // namespace epsqcd
