#include "core/find/solvers/solver_basis.hpp"

#include "core/find/solvers/block_solver.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Eq. (8.10): mode k lowers the bound gamma by |r_k|^2 / alpha_k. Each may take this part of it.
constexpr double gamma_share = 0.05;
/// The error of the decomposition (8.2) enters the residual, so it gets this part of the tolerance.
constexpr double decomposition_share = 0.02;
/// The errors of the zero modes enter the solution as a residual does, and get as much of the tolerance.
constexpr double null_space_share = 0.2;

/// Block CG solves normal equations in both sectors. With smaller singular values, rounding in double
/// precision keeps it above a residual that the paper's solver still reaches.
constexpr double least_block_singular_value = 5e-4;
/// The zero modes are separated if rounding would otherwise take more than this part of the tolerance,
constexpr double rounding_share = 0.6;
/// unless the mass is so heavy that they are not the cause.
constexpr double most_separated_mass = 0.05;
/// With a smaller gap, double precision cannot tell the zero modes from the next ones well enough.
constexpr double least_separating_gap = 1e-5;
/// The paper's solver eliminates at least so many modes of each chirality.
constexpr int paper_modes = 4;

bool wanted(Use use, bool automatic) { return use == Use::automatic ? automatic : use == Use::always; }

/// The low modes of a sector, after the first `zero_modes.size()`, for preconditioning the operator `op`.
template <class Real>
LowModes<Real> sector_preconditioner(const Dirac<Real>& massless, SectorFinder<Real>& finder,
                                     const ChiralOperator<Real>& op, Block zero_modes, bool precondition,
                                     double accuracy) {
  const int skipped = zero_modes.size();
  if (!precondition) {
    const double lowest = finder.size() > skipped ? std::max(finder.value(skipped), 0.0) : 0;
    return {.sector = op.sector, .zero_modes = std::move(zero_modes), .lowest = lowest, .next = lowest};
  }
  finder.reserve(massless, skipped + paper_modes);
  const int count = std::max(skipped + 1, finder.size() / 2);
  const auto targets = [&] {
    std::vector<double> residuals(count, 1.0);
    const double gamma = op.approx_eigenvalue(finder.value(finder.size() - 1));
    for (int k = skipped; k < count; ++k) {
      const double alpha = op.approx_eigenvalue(std::max(finder.value(k), 0.0));
      residuals[k] = std::sqrt(gamma_share * gamma * alpha) / to_double(op.scale.value);
    }
    return residuals;
  };
  while (finder.step(massless, targets())) massless.context().report("low modes of D", 1);
  return approx_low_modes(massless, op.sector,
                          massless.algebra().slice(finder.vectors(), skipped, finder.size() - skipped),
                          std::move(zero_modes), accuracy);
}

/// The low modes for the paper's solver. `first` is the regular sector.
template <class Real>
Preconditioner<Real> paper_preconditioner(const Dirac<Real>& massive, DiracModes<Real>& modes, Sector first,
                                          bool regular_only, const NullSpace& null, bool precondition,
                                          double accuracy) {
  const Dirac<Real> massless(massive.sign(), 0);
  const Sector second = opposite(first);
  Preconditioner<Real> low{
      sector_preconditioner(massless, modes.finder(first), massive.normal(first), {}, precondition, accuracy),
      {second}};
  if (regular_only) return low;
  low.singular = sector_preconditioner(massless, modes.finder(second), massive.diagonal_block(second),
                                       massive.algebra().copy(null.basis.vectors()), precondition, accuracy);
  return low;
}

}  // namespace

template <class Real>
Established<NullSpace> find_null_space(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                       const SolverOptions& options) {
  SolverModes& kept = modes.for_solvers();
  if (kept.null_tolerance <= options.tolerance) return kept.null;
  const auto gap = modes.gap(dirac);
  const Sector regular = regular_sector(gap->index);
  const int count = std::abs(gap->index);
  const SolveJob job{0, 1.0 * count, options.tolerance, true, options.precondition != Use::never};
  BlockSolver<Real> blocks(dirac.sign(), deflate(dirac, modes, *gap, {}, job), cg_control(options));
  const auto invert = [&](const Block& source, const std::vector<double>& targets) {
    return dirac.algebra().copy(
        blocks.solve(dirac, source, Sectors(source.size(), regular), targets).y->fields);
  };
  const ProgressMeter::Part part(dirac.context().meter(), 0, 1, "zero modes of D");
  kept.null = refine_zero_modes(dirac, gap, invert,
                                dirac.algebra().slice(modes.finder(opposite(regular)).vectors(), 0, count),
                                null_space_share * options.tolerance);
  kept.null_tolerance = options.tolerance;
  return kept.null;
}

template <class Real>
SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                 const std::vector<double>& masses, const Block& sources,
                                 const SolverOptions& options, bool left_handed) {
  const double lightest = std::ranges::min(masses);
  const bool plain = options.solver == Solver::plain;
  const bool precondition = wanted(options.precondition, lightest < heavy_mass);
  const bool foreseen = options.solver == Solver::automatic && precondition;
  const bool certify = left_handed || lightest == 0 ||
                       wanted(options.separate_zero_modes, lightest < (foreseen ? gap_mass : paper_gap_mass));
  const double solves = approx_solves(std::max(sources.size(), 1), masses);
  // The count is cheaper in the space that the solves will need anyway.
  if (foreseen) modes.space().grow(dirac, {solves, lightest, 0});
  SolverBasis<Real> basis;
  if (certify) basis.gap = modes.gap(dirac);
  const bool regular_only = left_handed && basis.gap->modulus > 0;
  if (!plain && !regular_only && basis.gap->modulus > (lightest > 0 ? least_separating_gap : 0) &&
      basis.gap->index != 0 && options.separate_zero_modes != Use::never) {
    basis.null = find_null_space(dirac, modes, options);
  }
  if (plain) return basis;
  const Dirac<Real> massive(dirac.sign(), lightest);
  const SolveJob job{lightest, solves, options.tolerance, regular_only, precondition};
  basis.by_blocks =
      options.solver == Solver::automatic &&
      massive.least_singular_value(job.least_modulus(*basis.gap, *basis.null)) >= least_block_singular_value;
  if (!basis.by_blocks) {
    const bool search = certify || precondition || lightest < heavy_mass;
    basis.low = paper_preconditioner(massive, modes, regular_sector(search ? modes.approx_index(dirac) : 0),
                                     regular_only, *basis.null, precondition,
                                     decomposition_share * options.tolerance);
    return basis;
  }

  basis.deflation = deflate(dirac, modes, *basis.gap, basis.null, job);
  if (certify || options.separate_zero_modes != Use::automatic || lightest >= most_separated_mass ||
      approx_least_residual(massive, basis.deflation, sources) < rounding_share * options.tolerance)
    return basis;
  SolverOptions separating = options;
  separating.separate_zero_modes = Use::always;
  return prepare_solver(dirac, modes, masses, sources, separating, left_handed);
}

template Established<NullSpace> find_null_space(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                                const SolverOptions&);
template SolverBasis<CompiledReal> prepare_solver(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                                  const std::vector<double>&, const Block&,
                                                  const SolverOptions&, bool);

}  // namespace epsqcd
