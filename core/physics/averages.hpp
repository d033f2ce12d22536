// Low-mode averaging of the two-point functions, with bounds. docs/low-modes.md defines the estimators.
#pragma once

#include <functional>

#include "core/physics/low_propagator.hpp"

namespace epsqcd {

/// The mean over all sites as the source, which is the same for every point source of a field.
template <class Real>
struct SourceMean {
  bool mixed = false;  ///< of C - C_hh, and not of C_ll
  AveragedCorrelators<Real> correlators{};
};

/// Solves at the mass of the low propagator. With the flag, only for the components that change chirality.
using FurtherSolve = std::function<Established<QuarkSolution>(Established<Sources>, bool left_handed)>;

/// That of C_ll, or with `solve` that of C - C_hh. `left_handed` leaves out all channels but the left
/// current.
template <class Real>
[[nodiscard]] Established<SourceMean<Real>> mean_over_sources(const Algebra<Real>& algebra,
                                                              const Established<LowPropagator>& low,
                                                              bool left_handed,
                                                              const FurtherSolve& solve = {});

/// The estimator that the mean belongs to. `propagator` solves for `sources`, the twelve of a point at
/// `source_time`, and all arguments are for one mass.
template <class Real>
[[nodiscard]] AveragedCorrelators<Real> averaged_correlators(const Algebra<Real>& algebra,
                                                             const Established<LowPropagator>& low,
                                                             const Established<SourceMean<Real>>& mean,
                                                             const Established<Sources>& sources,
                                                             const Established<QuarkSolution>& propagator,
                                                             int source_time);

}  // namespace epsqcd
