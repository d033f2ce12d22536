#include "core/solvers/solver_basis.hpp"

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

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
  // Eq. (8.10): mode k lowers the bound gamma by |r_k|^2 / alpha_k. Each may take a twentieth of it.
  const int count = std::max(skipped + 1, finder.size() / 2);
  const auto targets = [&] {
    std::vector<double> residuals(count, 1.0);
    const double gamma = op.approx_eigenvalue(finder.value(finder.size() - 1));
    for (int k = skipped; k < count; ++k) {
      const double alpha = op.approx_eigenvalue(std::max(finder.value(k), 0.0));
      residuals[k] = std::sqrt(0.05 * gamma * alpha) / to_double(op.scale.value);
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
SolverBasis<Real> prepare_solver(const Dirac<Real>& dirac, DiracModes<Real>& modes, double lightest,
                                 const SolverOptions& options, bool left_handed) {
  const bool plain = options.solver == Solver::plain;
  const bool certify =
      left_handed || lightest == 0 || wanted(options.separate_zero_modes, lightest < gap_mass);
  const bool precondition = !plain && wanted(options.precondition, lightest < heavy_mass);
  SolverBasis<Real> basis;
  if (certify) basis.gap = modes.gap(dirac);
  const bool search = certify || precondition || (!plain && lightest < heavy_mass);
  const Sector first = regular_sector(search ? modes.approx_index(dirac) : 0);
  const Sector second = opposite(first);
  const Dirac<Real> massive(dirac.sign(), lightest);
  const double accuracy = 0.02 * options.tolerance;
  basis.low.regular =
      sector_preconditioner(dirac, modes.finder(first), massive.normal(first), {}, precondition, accuracy);
  basis.low.singular.sector = second;
  if (plain || (left_handed && basis.gap.modulus > 0)) return basis;

  if (basis.gap.modulus > 0 && basis.gap.index != 0 && options.separate_zero_modes != Use::never) {
    const int count = std::abs(basis.gap.index);
    basis.null = refine_zero_modes(dirac, basis.gap, basis.low.regular,
                                   dirac.algebra().slice(modes.finder(second).vectors(), 0, count),
                                   0.2 * options.tolerance, cg_control(options));
  }
  basis.low.singular =
      sector_preconditioner(dirac, modes.finder(second), massive.diagonal_block(second),
                            dirac.algebra().copy(basis.null.basis.vectors), precondition, accuracy);
  return basis;
}

template SolverBasis<CompiledReal> prepare_solver(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                                  double, const SolverOptions&, bool);

}  // namespace epsqcd
