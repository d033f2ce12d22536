#include "core/find/solvers/refinement.hpp"

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The part of the limit that the polynomial of the certificate may take.
constexpr double certificate_share = 0.15;
/// A correction aims at this part of what the certificate's error leaves of the limit,
constexpr double correction_share = 0.5;
/// but not below this part of that error, where it would no longer show.
constexpr double visible_share = 0.1;
/// A correction that leaves more than this of the residual has met rounding.
constexpr double stalled_ratio = 0.9;

}  // namespace

template <class Real>
void refine_solution(Equation<Real>& equation, const Block& start, const std::vector<double>& limits,
                     const RoughSolver& solve) {
  const Algebra<Real>& algebra = equation.dirac().algebra();
  std::vector<int> open;
  std::vector<double> allowed;
  for (int j = 0; j < start.size(); ++j) {
    if (equation.residuals()[j] <= limits[j]) continue;
    open.push_back(j);
    allowed.push_back(limits[j]);
  }
  if (open.empty()) return;
  Block fields = algebra.select(start, open);
  std::vector<double> targets(open.size());
  const auto accuracy_for = [&](const Block& solution) {
    return certificate_share / largest_ratio(algebra.approx_norms(solution), allowed);
  };
  const double accuracy = accuracy_for(fields);
  Enclosure residual = equation.take(open, std::move(fields), accuracy);
  for (double before = std::numeric_limits<double>::infinity();;) {
    const double excess = largest_ratio(algebra.upper_norms(residual), allowed);
    if (excess < 1 || !(excess < stalled_ratio * before)) return;
    for (std::size_t j = 0; j < open.size(); ++j) {
      targets[j] =
          std::max(correction_share * (allowed[j] - residual.radii[j]), visible_share * residual.radii[j]);
    }
    if (largest_ratio(algebra.approx_norms(residual.centre), targets) * correction_share < 1) return;
    before = excess;
    residual = equation.correct(open, solve(std::move(residual.centre), targets),
                                accuracy_for(algebra.select(equation.fields(), open)));
  }
}

template void refine_solution(Equation<CompiledReal>&, const Block&, const std::vector<double>&,
                              const RoughSolver&);

}  // namespace epsqcd
