// Another code's results as candidates for our certifiers.
#pragma once

#include <epsqcd/referee.hpp>

#include "core/find/workspace.hpp"

namespace epsqcd {

/// These two throw InputError for a bad argument.
template <class Real>
void check_foreign_propagator(const Backend<Real>& backend, const std::vector<QuarkField<Real>>& columns,
                              double mass, const PropagatorCheckOptions& options);
template <class Real>
void check_foreign_vectors(const Backend<Real>& backend, const std::vector<QuarkField<Real>>& vectors);

template <class Real>
[[nodiscard]] PropagatorCheck<Real> judge_propagator(Workspace<Real>& workspace,
                                                     const std::vector<QuarkField<Real>>& columns,
                                                     double mass, const PropagatorCheckOptions& options);

template <class Real>
[[nodiscard]] VectorCheck judge_vectors(Workspace<Real>& workspace,
                                        const std::vector<QuarkField<Real>>& vectors,
                                        const VectorCheckOptions& options);

}  // namespace epsqcd
