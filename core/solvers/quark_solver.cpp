#include "core/solvers/quark_solver.hpp"

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"
#include "core/solvers/plain_cg.hpp"

namespace epsqcd {
namespace {

/// The part of the tolerance that the finders aim at. The certifiers' own errors take the rest.
constexpr double residual_share = 0.2;

RegularColumns columns_in(Sector sector, const Sectors& chiralities) {
  RegularColumns flags;
  for (const Sector chirality : chiralities) flags.push_back(chirality == sector);
  return flags;
}

std::vector<double> parts_of(const std::vector<Interval>& scales, double part) {
  std::vector<double> result;
  result.reserve(scales.size());
  for (const Interval& scale : scales) result.push_back((part * scale).lower());
  return result;
}

Attempt uncertified(CgSolution solution) {
  std::vector<double> unknown(solution.fields.size(), std::numeric_limits<double>::infinity());
  return {std::move(solution.fields), std::move(unknown), solution.iterations};
}

}  // namespace

template <class Real>
QuarkSolver<Real>::QuarkSolver(const SignFunction<Real>& sign, SolverBasis<Real> basis,
                               const SolverOptions& options)
    : sign_(&sign),
      basis_(std::move(basis)),
      options_(options),
      blocks_(sign, sign.context().algebra().copy(basis_.null.basis.vectors), basis_.gap.modulus,
              cg_control(options), options.precondition != Use::never) {}

// A source with both chiralities is the sum of two.
template <class Real>
Attempt QuarkSolver<Real>::solve_by_blocks(const Dirac<Real>& dirac, const Enclosure& source,
                                           const Sectors& chiralities, const std::vector<double>& targets,
                                           bool keep) {
  const Algebra<Real>& algebra = dirac.algebra();

  Attempt result;
  for (int first = 0; first < source.centre.size(); first += site_components) {
    const int count = std::min(site_components, source.centre.size() - first);
    std::vector<int> columns;
    Sectors sectors;
    std::vector<double> goals;
    for (const Sector sector : {Sector::plus, Sector::minus}) {
      for (int j = first; j < first + count; ++j) {
        if (chiralities[j] == opposite(sector)) continue;
        columns.push_back(j);
        sectors.push_back(sector);
        goals.push_back((chiralities[j] == sector ? 1 : 0.7) * targets[j]);
      }
    }
    const NormalSolution parts = blocks_.solve(
        dirac, algebra.restricted(algebra.select(source.centre, columns), sectors), sectors, goals);
    if (keep) blocks_.keep(parts.y);
    result.iterations += parts.iterations;

    const DiracPair pair = enclose_dirac_pair(dirac, parts.y);
    const auto add_parts = [&](Enclosure sum, double factor, const Enclosure& terms) {
      Matrix<Real> c(terms.centre.size(), count);
      for (int i = 0; i < c.rows(); ++i) c(i, columns[i] - first) = Real(factor);
      return algebra.add_product(std::move(sum), terms.centre, terms.radii, c);
    };
    const auto residuals = algebra.upper_norms(
        add_parts(Enclosure(algebra.slice(source.centre, first, count)), -1, pair.images));
    const Enclosure fields =
        add_parts(Enclosure(algebra.backend().zeros(count, Precision::full)), 1, pair.fields);
    for (int j = 0; j < count; ++j)
      result.residuals.push_back(
          (residuals[j] + dirac.norm() * fields.radii[j] + source.radii[first + j]).upper());
    result.fields = algebra.join({&result.fields, &fields.centre});
  }
  return result;
}

template <class Real>
QuarkSolution QuarkSolver<Real>::solve(double mass, Enclosure source, const Sectors& chiralities, bool keep) {
  const Dirac<Real> dirac(*sign_, mass);
  const Algebra<Real>& algebra = dirac.algebra();
  auto scales = algebra.norms(source.centre);
  for (std::size_t j = 0; j < scales.size(); ++j) scales[j] += Interval(-source.radii[j], source.radii[j]);
  const SplitSource<Real> split = split_source(algebra, basis_.null, std::move(source),
                                               columns_in(regular_sector(basis_.gap.index), chiralities));
  const bool by_blocks = basis_.suits_blocks(dirac, options_, false);
  const auto attempt = [&](const Enclosure& right, const std::vector<double>& targets, bool first) {
    const Sectors sectors = first ? chiralities : Sectors(targets.size(), Sector::whole);
    if (by_blocks) return solve_by_blocks(dirac, right, sectors, targets, keep && first);
    if (options_.solver == Solver::plain)
      return uncertified(solve_plain(dirac, algebra.copy(right.centre), targets, options_.max_iterations));
    return uncertified(solve_by_chirality(dirac, basis_.low, right.centre,
                                          columns_in(basis_.low.regular.sector, sectors), targets,
                                          cg_control(options_)));
  };
  const Equation equation{
      attempt, [&](const Enclosure& fields, double accuracy) { return dirac.apply(fields, accuracy); }};
  Attempt found = refine_solution(algebra, equation, split.remainder,
                                  parts_of(scales, residual_share * options_.tolerance),
                                  parts_of(scales, options_.tolerance));

  SolveReport report = judge_solution(algebra, found, scales, options_.tolerance);
  report.separated_zero_modes = basis_.null.basis.size();
  report.preconditioner_modes = by_blocks
                                    ? blocks_.recycled_dimension()
                                    : basis_.low.regular.vectors.size() + basis_.low.singular.vectors.size();
  return {enclose_solution(dirac, basis_.gap, basis_.null, split, std::move(found.fields), found.residuals),
          report};
}

template <class Real>
QuarkSolution QuarkSolver<Real>::solve_left_handed(double mass, Block source, const Sectors& chiralities,
                                                   bool keep) {
  const Dirac<Real> dirac(*sign_, mass);
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector sector = regular_sector(basis_.gap.index);
  const double least = dirac.least_singular_value(basis_.gap.modulus);
  require_premise(basis_.gap.modulus > 0, "both chiralities of D may have zero modes");
  const auto scales = algebra.norms(source);
  std::vector<int> regular;
  std::vector<int> singular;
  for (int j = 0; j < source.size(); ++j) (chiralities[j] == sector ? regular : singular).push_back(j);

  // The right side is eta in eq. (7.10), and P Dm^+ eta in eq. (7.9).
  Enclosure adjoint =
      dirac.apply_adjoint(Enclosure(algebra.select(source, singular)), 0.05 * options_.tolerance);
  Enclosure right(algebra.replaced(source, singular, algebra.restricted(std::move(adjoint.centre), sector)));
  for (std::size_t k = 0; k < singular.size(); ++k) right.radii[singular[k]] = adjoint.radii[k];
  source = {};

  const ChiralOperator<Real> normal = dirac.normal(sector);
  const bool by_blocks = basis_.suits_blocks(dirac, options_, true);
  const auto attempt = [&](const Enclosure& rest, const std::vector<double>& targets, bool first) {
    if (!by_blocks) {
      return uncertified(ChiralSystem<Real>(dirac, normal, basis_.low.regular)
                             .solve(algebra.copy(rest.centre), targets, cg_control(options_)));
    }
    NormalSolution found = blocks_.solve(dirac, rest.centre, Sectors(targets.size(), sector), targets);
    if (keep && first) blocks_.keep(found.y);
    auto residuals = algebra.upper_norms(algebra.sum({-1}, enclose_normal_image(dirac, found.y), {1}, rest));
    return Attempt{std::move(found.y.fields), std::move(residuals), found.iterations};
  };
  const Equation equation{attempt, [&](const Enclosure& fields, double accuracy) {
                            return dirac.apply(normal, fields, accuracy);
                          }};
  const Attempt found =
      refine_solution(algebra, equation, right, parts_of(scales, residual_share * options_.tolerance),
                      parts_of(scales, options_.tolerance));
  SolveReport report = judge_solution(algebra, found, scales, options_.tolerance);
  report.preconditioner_modes = by_blocks ? blocks_.recycled_dimension() : basis_.low.regular.vectors.size();

  Enclosure image = dirac.apply_adjoint(Enclosure(algebra.select(found.fields, regular)),
                                        0.05 * options_.tolerance * least);
  ChiralEnclosure result{
      algebra.replaced(found.fields, regular, algebra.restricted(std::move(image.centre), opposite(sector))),
      {},
      {},
      {}};
  for (int j = 0, k = 0; j < found.fields.size(); ++j) {
    const Interval once = Interval(found.residuals[j]) / least;
    const double error = (chiralities[j] == sector ? once + image.radii[k++] : once / least).upper();
    require_premise(std::isfinite(error), "the error of the solution is not finite");
    result.whole.push_back(error);
    result.radii(opposite(chiralities[j])).push_back(error);
    result.radii(chiralities[j]).push_back(0);
  }
  return {std::move(result), report};
}

template class QuarkSolver<CompiledReal>;

}  // namespace epsqcd
