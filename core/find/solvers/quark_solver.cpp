#include "core/find/solvers/quark_solver.hpp"

#include <utility>

#include "core/find/solvers/plain_cg.hpp"
#include "core/find/solvers/refinement.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The part of the tolerance that the finders aim at. The certifiers' own errors take the rest.
constexpr double residual_share = 0.4;
/// Errors are residuals over the least singular value. Where a certified one is below this, the residual is
/// lowered in proportion, so that the bounds stay as they are,
constexpr double comfortable_singular_value = 0.2;
/// down to this part of the tolerance. Rounding seldom allows less.
constexpr double least_tolerance_share = 0.02;
/// The part that the error of a right side may take, if that is computed by a sign function.
constexpr double source_share = 0.05;

RegularColumns columns_in(Sector sector, const Sectors& chiralities) {
  RegularColumns flags;
  for (const Sector chirality : chiralities) flags.push_back(chirality == sector);
  return flags;
}

/// This part of the norm of each source.
template <class Real>
std::vector<double> parts_of(const Equation<Real>& equation, double part) {
  std::vector<double> result;
  result.reserve(equation.scales().size());
  for (const auto& scale : equation.scales()) result.push_back((part * scale).lower());
  return result;
}

/// The parts of definite chirality of some consecutive sources. A source with both chiralities has two.
template <class Real>
struct ChiralParts {
  std::vector<int> columns;  ///< the sources
  Block fields{};
  Sectors sectors{};
  std::vector<double> targets{};
  Matrix<Real> sum{};  ///< adds the parts up to the sources
};

template <class Real>
ChiralParts<Real> chiral_parts(const Algebra<Real>& algebra, const Block& sources, const Sectors& chiralities,
                               const std::vector<double>& targets, int first) {
  ChiralParts<Real> parts{std::vector<int>(std::min(site_components, sources.size() - first))};
  std::iota(parts.columns.begin(), parts.columns.end(), first);
  std::vector<int> origins;
  for (const Sector sector : {Sector::plus, Sector::minus}) {
    for (const int j : parts.columns) {
      if (chiralities[j] == opposite(sector)) continue;
      origins.push_back(j);
      parts.sectors.push_back(sector);
      parts.targets.push_back(targets[j] / (chiralities[j] == sector ? 1 : std::sqrt(2.0)));
    }
  }
  parts.fields = algebra.restricted(algebra.select(sources, origins), parts.sectors);
  parts.sum = Matrix<Real>(parts.fields.size(), static_cast<int>(parts.columns.size()));
  for (int i = 0; i < parts.sum.rows(); ++i) parts.sum(i, origins[i] - first) = Real(1);
  return parts;
}

}  // namespace

template <class Real>
QuarkSolver<Real>::QuarkSolver(const SignFunction<Real>& sign, SolverBasis<Real> basis,
                               const SolverOptions& options)
    : sign_(&sign),
      basis_(std::move(basis)),
      options_(options),
      blocks_(sign, basis_.deflation, cg_control(options)) {}

template <class Real>
double QuarkSolver<Real>::aimed_tolerance(const EnclosedDirac<Real>& dirac) const {
  if (!(gap().modulus > 0)) return options_.tolerance;
  return options_.tolerance *
         std::clamp(dirac.least_singular_value(gap().modulus) / comfortable_singular_value,
                    least_tolerance_share, 1.0);
}

template <class Real>
SolveReport QuarkSolver<Real>::solve(WholeEquation<Real>& equation, bool keep) {
  const Dirac<Real> dirac(*sign_, equation.dirac().mass());
  const Algebra<Real>& algebra = dirac.algebra();
  const auto aims = parts_of(equation, residual_share * aimed_tolerance(dirac));
  const auto limits = parts_of(equation, aimed_tolerance(dirac));
  SolveReport counts;
  if (!basis_.by_blocks) {
    const auto solve = [&](Block right, const std::vector<double>& targets, const Sectors& chiralities) {
      CgSolution found = options_.solver == Solver::plain
                             ? solve_plain(dirac, std::move(right), targets, options_.max_iterations)
                             : solve_by_chirality(dirac, basis_.low, right,
                                                  columns_in(basis_.low.regular.sector, chiralities), targets,
                                                  cg_control(options_));
      counts.iterations += found.iterations;
      return std::move(found.fields);
    };
    refine_solution(equation, solve(algebra.copy(equation.right().centre), aims, equation.chiralities()),
                    limits, [&](Block right, const std::vector<double>& targets) {
                      return solve(std::move(right), targets, Sectors(targets.size(), Sector::whole));
                    });
    counts.preconditioner_modes = basis_.low.regular.vectors.size() + basis_.low.singular.vectors.size();
    return counts;
  }
  const auto solve_parts = [&](const Block& right, const Sectors& chiralities,
                               const std::vector<double>& targets, const auto& take) {
    for (int first = 0; first < right.size(); first += site_components) {
      ChiralParts<Real> parts = chiral_parts(algebra, right, chiralities, targets, first);
      const NormalSolution found =
          blocks_.solve(dirac, std::exchange(parts.fields, {}), parts.sectors, parts.targets);
      counts.iterations += found.iterations;
      take(parts, found.y);
    }
  };
  solve_parts(equation.right().centre, equation.chiralities(), aims, [&](const auto& parts, const auto& y) {
    if (keep) blocks_.keep_last();
    equation.take(parts.columns, y, parts.sum);
  });
  refine_solution(
      equation, equation.fields(), limits, [&](const Block& right, const std::vector<double>& targets) {
        Block fields;
        solve_parts(right, Sectors(targets.size(), Sector::whole), targets,
                    [&](const auto& parts, const auto& y) {
                      const Block more = algebra.times(enclose_dirac_pair(dirac, y).fields.centre, parts.sum);
                      fields = algebra.join({&fields, &more});
                    });
        return fields;
      });
  counts.preconditioner_modes = blocks_.deflated();
  return counts;
}

template <class Real>
SolveReport QuarkSolver<Real>::solve(LeftHandedEquation<Real>& equation, bool keep) {
  const Dirac<Real> dirac(*sign_, equation.dirac().mass());
  const Algebra<Real>& algebra = dirac.algebra();
  const auto aims = parts_of(equation, residual_share * aimed_tolerance(dirac));
  const auto limits = parts_of(equation, aimed_tolerance(dirac));
  SolveReport counts;
  if (!basis_.by_blocks) {
    const ChiralSystem<Real> system(dirac, dirac.normal(equation.sector()), basis_.low.regular);
    const auto solve = [&](Block right, const std::vector<double>& targets) {
      CgSolution found = system.solve(std::move(right), targets, cg_control(options_));
      counts.iterations += found.iterations;
      return std::move(found.fields);
    };
    refine_solution(equation, solve(algebra.copy(equation.right().centre), aims), limits, solve);
    counts.preconditioner_modes = basis_.low.regular.vectors.size();
    return counts;
  }
  const auto solve = [&](const Block& right, const std::vector<double>& targets) {
    const NormalSolution found =
        blocks_.solve(dirac, right, Sectors(targets.size(), equation.sector()), targets);
    counts.iterations += found.iterations;
    return found.y;
  };
  {
    const auto y = solve(equation.right().centre, aims);
    if (keep) blocks_.keep_last();
    std::vector<int> columns(aims.size());
    std::iota(columns.begin(), columns.end(), 0);
    equation.take(columns, y);
  }
  refine_solution(equation, equation.fields(), limits,
                  [&](const Block& right, const std::vector<double>& targets) {
                    return algebra.copy(solve(right, targets)->fields);
                  });
  counts.preconditioner_modes = blocks_.deflated();
  return counts;
}

template <class Real>
Solved QuarkSolver<Real>::solve(double mass, Established<Sources> sources, bool left_handed, bool keep) {
  const EnclosedDirac<Real> dirac(*sign_, mass);
  const auto with_counts = [](const Established<QuarkSolution>& solution, const SolveReport& counts) {
    Solved result{solution, solution->report};
    result.report.iterations = counts.iterations;
    result.report.preconditioner_modes = counts.preconditioner_modes;
    return result;
  };
  // Without a gap, the left-handed blocks are cut out of the whole propagator.
  if (left_handed && gap().modulus > 0 && options_.solver != Solver::plain) {
    LeftHandedEquation<Real> equation(dirac, Established(std::move(sources)), basis_.gap,
                                      source_share * aimed_tolerance(dirac));
    const SolveReport counts = solve(equation, keep);
    return with_counts(equation.certify(options_.tolerance), counts);
  }
  WholeEquation<Real> equation(dirac, Established(std::move(sources)), basis_.gap, basis_.null);
  const SolveReport counts = solve(equation, keep);
  return with_counts(
      left_handed ? left_handed_part(equation, options_.tolerance) : equation.certify(options_.tolerance),
      counts);
}

template class QuarkSolver<CompiledReal>;

}  // namespace epsqcd
