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

}  // namespace

template <class Real>
bool SolverBasis<Real>::suits_blocks(const Dirac<Real>& dirac, const SolverOptions& options,
                                     bool regular) const {
  const bool no_zero_modes = regular || null->basis.size() == std::abs(gap->index);
  return options.solver == Solver::automatic &&
         dirac.least_singular_value(no_zero_modes ? gap->modulus : 0) >= block_solver_limit;
}

template <class Real>
Established<NullSpace> find_null_space(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                       const SolverOptions& options) {
  const auto gap = modes.gap(dirac);
  const Sector regular = regular_sector(gap->index);
  const ChiralOperator<Real> normal = dirac.normal(regular);
  BlockSolver<Real> blocks(dirac.sign(), {}, gap->modulus, cg_control(options),
                           options.precondition != Use::never);
  LowModes<Real> low;
  const bool by_blocks = SolverBasis<Real>{gap}.suits_blocks(dirac, options, true);
  if (by_blocks) {
    blocks.seed(modes.finder(regular).vectors(), regular);
  } else {
    low = sector_preconditioner(dirac, modes.finder(regular), normal, {}, options.precondition != Use::never,
                                decomposition_share * options.tolerance);
  }
  const auto invert = [&](Block source, const std::vector<double>& targets) {
    if (!by_blocks)
      return ChiralSystem<Real>(dirac, normal, low)
          .solve(std::move(source), targets, cg_control(options))
          .fields;
    return dirac.algebra().copy(
        blocks.solve(dirac, source, Sectors(source.size(), regular), targets).y->fields);
  };
  return refine_zero_modes(
      dirac, gap, invert,
      dirac.algebra().slice(modes.finder(opposite(regular)).vectors(), 0, std::abs(gap->index)),
      null_space_share * options.tolerance);
}

template <class Real>
SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes, double lightest,
                                 const SolverOptions& options, bool left_handed) {
  const bool plain = options.solver == Solver::plain;
  const bool certify =
      left_handed || lightest == 0 || wanted(options.separate_zero_modes, lightest < gap_mass);
  SolverBasis<Real> basis;
  if (certify) basis.gap = modes.gap(dirac);
  const bool regular_only = left_handed && basis.gap->modulus > 0;
  if (!plain && !regular_only && basis.gap->modulus > 0 && basis.gap->index != 0 &&
      options.separate_zero_modes != Use::never) {
    basis.null = find_null_space(dirac, modes, options);
  }
  const Dirac<Real> massive(dirac.sign(), lightest);
  if (plain || basis.suits_blocks(massive, options, regular_only)) {
    for (const Sector sector : {Sector::plus, Sector::minus}) modes.finder(sector).shrink();
    return basis;
  }

  const bool precondition = wanted(options.precondition, lightest < heavy_mass);
  const bool search = certify || precondition || lightest < heavy_mass;
  const Sector first = regular_sector(search ? modes.approx_index(dirac) : 0);
  const Sector second = opposite(first);
  const double accuracy = decomposition_share * options.tolerance;
  basis.low.regular =
      sector_preconditioner(dirac, modes.finder(first), massive.normal(first), {}, precondition, accuracy);
  basis.low.singular.sector = second;
  if (regular_only) return basis;
  basis.low.singular =
      sector_preconditioner(dirac, modes.finder(second), massive.diagonal_block(second),
                            dirac.algebra().copy(basis.null->basis.vectors()), precondition, accuracy);
  return basis;
}

template struct SolverBasis<CompiledReal>;
template Established<NullSpace> find_null_space(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                                const SolverOptions&);
template SolverBasis<CompiledReal> prepare_solver(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                                  double, const SolverOptions&, bool);

}  // namespace epsqcd
