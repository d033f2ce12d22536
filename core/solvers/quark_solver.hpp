// Certified solutions of Dm psi = eta: the finders, corrected until the rigorous residual is small (section
// 7).
#pragma once

#include "core/solvers/solution_error.hpp"

namespace epsqcd {

struct QuarkSolution {
  ChiralEnclosure fields;
  SolveReport report;
};

/// What a solve knows about D. All of it serves every mass.
template <class Real>
struct SolverBasis {
  DiracGap gap{};    ///< certified, or empty
  NullSpace null{};  ///< certified, or empty
  Preconditioner<Real> low{};
};

[[nodiscard]] inline CgControl cg_control(const SolverOptions& options) {
  return {options.adapt_degree, options.carry_direction, options.max_iterations};
}

/// Solves for all components. `chiralities` gives the sector that each source lies in, exactly.
/// Undecided if the tolerance is out of reach.
template <class Real>
[[nodiscard]] QuarkSolution solve_dirac(const Dirac<Real>& dirac, const SolverBasis<Real>& basis,
                                        Enclosure source, const std::vector<Sector>& chiralities,
                                        const SolverOptions& options);

/// Solves for the components whose chirality is opposite to that of each source, which must have one, and
/// sets the others to zero: eqs. (7.9) and (7.10). The residual is that of the normal equations in the
/// regular sector.
///
/// Requires a positive gap. The mass may be 0.
template <class Real>
[[nodiscard]] QuarkSolution solve_left_handed(const Dirac<Real>& dirac, const SolverBasis<Real>& basis,
                                              Block source, const std::vector<Sector>& chiralities,
                                              const SolverOptions& options);

}  // namespace epsqcd
