#include "core/find/eigenvectors/low_mode_averages.hpp"

#include "core/find/solvers/quark_solver.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/physics/sources.hpp"

namespace epsqcd {

template <class Real>
Established<EnclosedEigenvectors<Real>> LowModeAverages<Real>::eigenvectors(const Dirac<Real>& dirac,
                                                                            DiracModes<Real>& modes,
                                                                            int count, double accuracy) {
  if (found_ && found_->count == count && found_->accuracy <= accuracy) return found_->vectors;
  found_.reset();
  means_.clear();
  return found_.emplace(Found{count, accuracy, find_eigenvectors(dirac, modes, count, accuracy)}).vectors;
}

template <class Real>
void LowModeAverages<Real>::prepare(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                    const std::vector<double>& masses, const PropagatorOptions& options) {
  if (options.average == Averaging::none) return;
  const auto vectors = eigenvectors(dirac, modes, options.low_modes, options.low_mode_accuracy);
  // The further solves need be no better than the modes. The gap is known, so it costs little to use it.
  SolverOptions further = options;
  further.tolerance = std::max(options.tolerance, options.low_mode_accuracy);
  if (further.separate_zero_modes == Use::automatic) further.separate_zero_modes = Use::always;
  std::optional<QuarkSolver<Real>> solver;
  for (const double mass : masses) {
    if (means_.contains(key_of(mass, options))) continue;
    const auto solve = [&](Established<Sources> sources, bool left_handed) {
      if (!solver) {
        solver.emplace(
            dirac.sign(),
            prepare_solver(dirac, modes, masses, sources->fields.centre, further, options.left_handed),
            further);
      }
      return solver->solve(mass, std::move(sources), left_handed, false).solution;
    };
    const auto low = enclose_low_propagator(EnclosedDirac<Real>(dirac.sign(), mass), vectors);
    means_.emplace(
        key_of(mass, options),
        mean_over_sources(dirac.algebra(), low, options.left_handed || !low->whole,
                          options.average == Averaging::mixed ? FurtherSolve(solve) : FurtherSolve()));
  }
}

template <class Real>
AveragedCorrelators<Real> LowModeAverages<Real>::averaged(
    const Dirac<Real>& dirac, double mass, const PropagatorOptions& options,
    const Established<QuarkSolution>& propagator) const {
  if (!found_) throw std::logic_error("the average was not prepared");
  return averaged_correlators(
      dirac.algebra(), enclose_low_propagator(EnclosedDirac<Real>(dirac.sign(), mass), found_->vectors),
      means_.at(key_of(mass, options)),
      enclose_sources<Real>(dirac.algebra(), source_columns(dirac.context(), options.source)), propagator,
      options.source.position[time_direction]);
}

template class LowModeAverages<CompiledReal>;

}  // namespace epsqcd
