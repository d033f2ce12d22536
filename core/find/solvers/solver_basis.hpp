// Decides what a solve needs to know about D, and computes it.
#pragma once

#include "core/find/dirac/zero_modes.hpp"
#include "core/find/solvers/by_chirality.hpp"
#include "core/find/solvers/deflation.hpp"

namespace epsqcd {

/// Below this mass, the bound |Dm^-1| <= 1 / m loses too much, and the gap of D is worth its certificate.
inline constexpr double gap_mass = 0.002;
/// The same for the other solvers, which cannot tell beforehand how large the zero modes make a solution.
inline constexpr double paper_gap_mass = 0.005;
/// From this mass on, CG needs so few iterations that a search for low modes of D cannot pay.
inline constexpr double heavy_mass = 0.2;

/// What a solve knows about D. All of it serves every mass.
template <class Real>
struct SolverBasis {
  Established<DiracGap> gap{};
  Established<NullSpace> null{};
  bool by_blocks = false;       ///< whether block CG solves
  Deflation<Real> deflation{};  ///< for block CG
  Preconditioner<Real> low{};   ///< for the paper's solver
};

[[nodiscard]] inline CgControl cg_control(const SolverOptions& options) {
  return {options.adapt_degree, options.carry_direction, options.max_iterations};
}

/// The work for so many sources at these masses, in solves. A further mass starts with some of its digits.
[[nodiscard]] inline double approx_solves(int sources, const std::vector<double>& masses) {
  return sources * std::pow(static_cast<double>(masses.size()), 0.8);
}

/// The zero modes of D, to this accuracy if rounding allows. Requires a positive gap; `dirac` is massless.
template <class Real>
[[nodiscard]] Established<NullSpace> find_null_space(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                                     const SolverOptions& options);

/// Prepares for these masses, and for sources like these. `dirac` is massless.
/// `left_handed` asks for a certified gap, and for the regular sector alone if that gap is positive.
template <class Real>
[[nodiscard]] SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                               const std::vector<double>& masses, const Block& sources,
                                               const SolverOptions& options, bool left_handed);

}  // namespace epsqcd
