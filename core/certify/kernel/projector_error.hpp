// How far the low-mode projectors are from the exact ones (section 5.1, appendix C).
#pragma once

#include <vector>

#include "core/certify/kernel/modes.hpp"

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

/// Undecided unless the gap was certified for as many modes, and each is clear of zero and of the gap.
template <class Real>
[[nodiscard]] Established<ProjectorError> bound_projector_error(const Established<KernelModes<Real>>& modes,
                                                                const Established<KernelGap>& gap);

/// The eigenvalues below the gap. Undecided unless the gap was certified for as many modes, and each is clear
/// of it.
template <class Real>
[[nodiscard]] Established<KernelSpectrum<Real>> certify_kernel_spectrum(
    const Established<KernelModes<Real>>& modes, const Established<KernelGap>& gap);

}  // namespace epsqcd
