#include "core/solvers/quark_solver.hpp"

#include <algorithm>
#include <functional>

#include "core/numerics/real.hpp"
#include "core/solvers/columnwise.hpp"
#include "core/solvers/plain_cg.hpp"

namespace epsqcd {
namespace {

/// A linear equation: a finder that solves it roughly, and a certifier of its residual.
struct Equation {
  std::function<CgSolution(const Block& source, const std::vector<double>& targets, bool first)> approx_solve;
  std::function<Enclosure(const Block& fields, double accuracy)> residual;
};

struct Refined {
  Block fields;
  std::vector<double> residuals;  ///< upper bounds
  SolveReport report;
};

/// Corrects a solution until its residuals, rounding included, are below the tolerance times the `scales`.
template <class Real>
Refined refine_solution(const Algebra<Real>& algebra, const Equation& equation, const Block& source,
                        const std::vector<Interval>& scales, double tolerance) {
  const int size = source.size();
  std::vector<double> limits(size);
  std::vector<double> targets(size);
  for (int j = 0; j < size; ++j) {
    limits[j] = (tolerance * scales[j]).lower();
    targets[j] = 0.6 * limits[j];
  }
  Refined result{algebra.backend().zeros(size, Precision::full), {}, {}};
  Enclosure residual(algebra.copy(source));
  double before = std::numeric_limits<double>::infinity();
  for (bool first = true;; first = false) {
    const CgSolution correction = equation.approx_solve(residual.centre, targets, first);
    algebra.combine(1, result.fields, 1, correction.fields);
    result.report.iterations += correction.iterations;
    residual =
        equation.residual(result.fields, 0.05 / largest_ratio(algebra.approx_norms(result.fields), limits));
    result.residuals = algebra.upper_norms(residual);
    const double excess = largest_ratio(result.residuals, limits);
    if (excess < 1) break;
    // What the certifier's own error leaves of the limit; if that is little, the residual is not worth
    // lowering far.
    for (int j = 0; j < size; ++j)
      targets[j] = std::max(0.5 * (limits[j] - residual.radii[j]), 0.1 * residual.radii[j]);
    if (largest_ratio(algebra.approx_norms(residual.centre), targets) < 2 || !(excess < 0.9 * before)) break;
    before = excess;
  }

  const auto sizes = algebra.norms(result.fields);
  for (int j = 0; j < size; ++j) {
    const double relative = (result.residuals[j] / scales[j]).upper();
    result.report.residual = std::max(result.report.residual, relative);
    if (result.residuals[j] <= limits[j]) continue;
    result.report.tolerance_reached = false;
    require_premise(
        result.residuals[j] <= (tolerance * sizes[j]).lower(),
        "rounding stops the certified residual at {:.1e}, above the tolerance of {:.1e}; raise the "
        "tolerance, or use the reference backend with more digits",
        relative, tolerance);
  }
  return result;
}

RegularColumns columns_in(Sector sector, const std::vector<Sector>& chiralities) {
  RegularColumns flags;
  for (const Sector chirality : chiralities) flags.push_back(chirality == sector);
  return flags;
}

}  // namespace

template <class Real>
QuarkSolution solve_dirac(const Dirac<Real>& dirac, const SolverBasis<Real>& basis, Enclosure source,
                          const std::vector<Sector>& chiralities, const SolverOptions& options) {
  const Algebra<Real>& algebra = dirac.algebra();
  auto scales = algebra.norms(source.centre);
  for (std::size_t j = 0; j < scales.size(); ++j) scales[j] += Interval(-source.radii[j], source.radii[j]);
  const SplitSource<Real> split = split_source(algebra, basis.null, std::move(source),
                                               columns_in(regular_sector(basis.gap.index), chiralities));
  const RegularColumns one_inversion = columns_in(basis.low.regular.sector, chiralities);
  const Equation equation{[&](const Block& rest, const std::vector<double>& targets, bool first) {
                            if (options.solver == Solver::plain)
                              return solve_plain(dirac, algebra.copy(rest), targets, options.max_iterations);
                            return solve_by_chirality(
                                dirac, basis.low, rest,
                                first ? one_inversion : RegularColumns(rest.size(), false), targets,
                                cg_control(options));
                          },
                          [&](const Block& fields, double accuracy) {
                            return enclose_residual(dirac, split.remainder, fields, accuracy);
                          }};
  Refined refined = refine_solution(algebra, equation, split.remainder.centre, scales, options.tolerance);
  refined.report.separated_zero_modes = basis.null.basis.size();
  refined.report.preconditioner_modes = basis.low.regular.vectors.size() + basis.low.singular.vectors.size();
  return {enclose_solution(dirac, basis.gap, basis.null, split, std::move(refined.fields), refined.residuals),
          refined.report};
}

template <class Real>
QuarkSolution solve_left_handed(const Dirac<Real>& dirac, const SolverBasis<Real>& basis, Block source,
                                const std::vector<Sector>& chiralities, const SolverOptions& options) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Backend<Real>& backend = algebra.backend();
  const Sector sector = regular_sector(basis.gap.index);
  const RegularColumns regular = columns_in(sector, chiralities);
  const double least = dirac.least_singular_value(basis.gap.modulus);
  require_premise(basis.gap.modulus > 0, "both chiralities of D may have zero modes");
  const auto scales = algebra.norms(source);

  // The right side is eta in eq. (7.10), and P Dm^+ eta in eq. (7.9).
  Enclosure right = dirac.apply_adjoint(Enclosure(algebra.copy(source)), 0.05 * options.tolerance);
  right.centre =
      choose_columns(backend, regular, source, algebra.restricted(std::move(right.centre), sector));
  const ChiralOperator<Real> normal = dirac.normal(sector);
  const ChiralSystem<Real> system(dirac, normal, basis.low.regular);
  const Equation equation{
      [&](const Block& rest, const std::vector<double>& targets, bool) {
        return system.solve(algebra.copy(rest), targets, cg_control(options));
      },
      [&](const Block& fields, double accuracy) {
        return algebra.sum({-1}, dirac.apply(normal, Enclosure(algebra.copy(fields)), accuracy), {1}, right);
      }};
  Refined refined = refine_solution(algebra, equation, right.centre, scales, options.tolerance);
  refined.report.preconditioner_modes = basis.low.regular.vectors.size();

  Enclosure image =
      dirac.apply_adjoint(Enclosure(algebra.copy(refined.fields)), 0.05 * options.tolerance * least);
  image.centre = algebra.restricted(std::move(image.centre), opposite(sector));
  ChiralEnclosure result{choose_columns(backend, regular, image.centre, refined.fields), {}, {}, {}};
  for (int j = 0; j < source.size(); ++j) {
    const Interval once = Interval(refined.residuals[j]) / least;
    const double error = (regular[j] ? once + image.radii[j] : once / least).upper();
    require_premise(std::isfinite(error), "the error of the solution is not finite");
    result.whole.push_back(error);
    result.radii(opposite(chiralities[j])).push_back(error);
    result.radii(chiralities[j]).push_back(0);
  }
  return {std::move(result), refined.report};
}

template QuarkSolution solve_dirac(const Dirac<CompiledReal>&, const SolverBasis<CompiledReal>&, Enclosure,
                                   const std::vector<Sector>&, const SolverOptions&);
template QuarkSolution solve_left_handed(const Dirac<CompiledReal>&, const SolverBasis<CompiledReal>&, Block,
                                         const std::vector<Sector>&, const SolverOptions&);

}  // namespace epsqcd
