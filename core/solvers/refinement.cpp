#include "core/solvers/refinement.hpp"

#include "core/numerics/real.hpp"
#include "core/solvers/columnwise.hpp"

namespace epsqcd {

template <class Real>
Attempt refine_solution(const Algebra<Real>& algebra, const Equation& equation, const Enclosure& source,
                        const std::vector<double>& aims, const std::vector<double>& limits) {
  Attempt attempt = equation.solve(source, aims, true);
  std::vector<int> open;
  std::vector<double> allowed;
  Enclosure right;
  for (int j = 0; j < attempt.fields.size(); ++j) {
    if (attempt.residuals[j] <= limits[j]) continue;
    open.push_back(j);
    allowed.push_back(limits[j]);
    right.radii.push_back(source.radii[j]);
  }
  if (open.empty()) return attempt;
  right.centre = algebra.select(source.centre, open);
  Enclosure fields(algebra.select(attempt.fields, open));
  std::vector<double> residuals;
  std::vector<double> targets(open.size());
  for (double before = std::numeric_limits<double>::infinity();;) {
    const double accuracy = 0.05 / largest_ratio(algebra.approx_norms(fields.centre), allowed);
    Enclosure residual = algebra.sum({-1}, equation.apply(fields, accuracy), {1}, right);
    residuals = algebra.upper_norms(residual);
    const double excess = largest_ratio(residuals, allowed);
    if (excess < 1) break;
    // What the certifier's own error leaves of the limit; if that is little, the residual is not worth
    // lowering far.
    for (std::size_t j = 0; j < open.size(); ++j)
      targets[j] = std::max(0.5 * (allowed[j] - residual.radii[j]), 0.1 * residual.radii[j]);
    if (largest_ratio(algebra.approx_norms(residual.centre), targets) < 2 || !(excess < 0.9 * before)) break;
    before = excess;
    const Attempt correction = equation.solve(Enclosure(std::move(residual.centre)), targets, false);
    algebra.combine(1, fields.centre, 1, correction.fields);
    attempt.iterations += correction.iterations;
  }
  for (std::size_t j = 0; j < open.size(); ++j) attempt.residuals[open[j]] = residuals[j];
  attempt.fields = algebra.replaced(attempt.fields, open, fields.centre);
  return attempt;
}

template <class Real>
SolveReport judge_solution(const Algebra<Real>& algebra, const Attempt& attempt,
                           const std::vector<Interval>& scales, double tolerance) {
  SolveReport report{.iterations = attempt.iterations};
  const auto sizes = algebra.norms(attempt.fields);
  for (int j = 0; j < attempt.fields.size(); ++j) {
    const double relative = (attempt.residuals[j] / scales[j]).upper();
    report.residual = std::max(report.residual, relative);
    if (attempt.residuals[j] <= (tolerance * scales[j]).lower()) continue;
    report.tolerance_reached = false;
    require_premise(
        attempt.residuals[j] <= (tolerance * sizes[j]).lower(),
        "rounding stops the certified residual at {:.1e}, above the tolerance of {:.1e}; raise the "
        "tolerance, or use the reference backend with more digits",
        relative, tolerance);
  }
  return report;
}

template Attempt refine_solution(const Algebra<CompiledReal>&, const Equation&, const Enclosure&,
                                 const std::vector<double>&, const std::vector<double>&);
template SolveReport judge_solution(const Algebra<CompiledReal>&, const Attempt&,
                                    const std::vector<Interval>&, double);

}  // namespace epsqcd
