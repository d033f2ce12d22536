// Certified solutions of Dm psi = eta: the finders, corrected until the rigorous residual is small (section
// 7).
#pragma once

#include <algorithm>
#include <numeric>

#include "core/certify/solution/left_handed.hpp"
#include "core/certify/solution/whole.hpp"
#include "core/find/solvers/block_solver.hpp"
#include "core/find/solvers/solver_basis.hpp"

namespace epsqcd {

struct Solved {
  Established<QuarkSolution> solution;
  SolveReport report;  ///< that of the solution, with the finder's counts
};

/// The order in which to solve: the lightest mass, and then the others from the heaviest down. So each lies
/// between earlier ones, and its start is an interpolation.
[[nodiscard]] inline std::vector<int> order_of_masses(const std::vector<double>& masses) {
  std::vector<int> order(masses.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&masses](int a, int b) { return masses[a] < masses[b]; });
  std::reverse(order.begin() + 1, order.end());
  return order;
}

/// Solves at any mass that its basis was prepared for. Each function is undecided if the tolerance is out of
/// reach. With `keep`, later solves may start from this solution.
template <class Real>
class QuarkSolver {
 public:
  QuarkSolver(const SignFunction<Real>& sign, SolverBasis<Real> basis, const SolverOptions& options);
  QuarkSolver(const QuarkSolver&) = delete;
  QuarkSolver& operator=(const QuarkSolver&) = delete;

  [[nodiscard]] const DiracGap& gap() const { return *basis_.gap; }

  /// With `left_handed`, solves only for the components whose chirality is opposite to that of each source:
  /// eqs. (7.9) and (7.10). The mass may then be 0 if the gap is positive.
  [[nodiscard]] Solved solve(double mass, Established<Sources> sources, bool left_handed, bool keep);

 private:
  [[nodiscard]] double aimed_tolerance(const EnclosedDirac<Real>& dirac) const;
  /// Each returns the counts of the report.
  [[nodiscard]] SolveReport solve(WholeEquation<Real>& equation, bool keep);
  [[nodiscard]] SolveReport solve(LeftHandedEquation<Real>& equation, bool keep);

  const SignFunction<Real>* sign_;
  SolverBasis<Real> basis_;
  SolverOptions options_;
  BlockSolver<Real> blocks_;
};

}  // namespace epsqcd
