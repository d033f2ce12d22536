// What the default solver takes from the low modes of D.
#pragma once

#include <array>

#include "core/find/dirac/dirac_modes.hpp"

namespace epsqcd {

/// It serves every mass from the one that it was made for. Arrays hold the positive chirality, and then the
/// negative.
template <class Real>
struct Deflation {
  const LowSpace<Real>* space = nullptr;  ///< preconditions, if there is one
  /// The lowest modes, on which a rough sign function would be too inexact. They are eliminated.
  std::array<Established<Preimages>, 2> modes{};
  std::array<int, 2> replaced{};  ///< they and the zero modes stand for so many vectors of the space
  std::array<double, 2> next{};   ///< estimates the least eigenvalue of D+- that is left
  double least = 0;               ///< the same, if a mode should have been missed
  /// Solutions are orthogonal to these zero modes, which lie in the sector `singular`.
  Established<NullSpace> null{};
  Sector singular = Sector::plus;
};

/// The solves that a deflation is for.
struct SolveJob {
  double lightest = 0;
  double solves = 0;  ///< as in SpaceDemand
  double tolerance = 0;
  bool regular_only = false;  ///< whether they stay in the regular sector
  bool precondition = true;

  /// Bounds the modulus of the eigenvalues of D that the solves meet, if these zero modes are separated.
  [[nodiscard]] double least_modulus(const DiracGap& gap, const NullSpace& null) const {
    return regular_only || null.basis.size() == std::abs(gap.index) ? gap.modulus : 0;
  }
};

/// Grows the space for the job, and improves its lowest modes as far as the lightest mass needs. The gap and
/// the null space may claim nothing. `dirac` is massless.
template <class Real>
[[nodiscard]] Deflation<Real> deflate(const Dirac<Real>& dirac, DiracModes<Real>& modes, const DiracGap& gap,
                                      const Established<NullSpace>& null, const SolveJob& job);

/// Estimates the least residual that can be certified at the mass of `dirac`, relative to its source.
/// Rounding sets it, in proportion to the part of the solution along the eliminated modes.
template <class Real>
[[nodiscard]] double approx_least_residual(const Dirac<Real>& dirac, const Deflation<Real>& deflation,
                                           const Block& sources);

}  // namespace epsqcd
