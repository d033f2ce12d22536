// The two passes of which quenched_sweep() is made. Both require links in SU(3).
#pragma once

#include <cstdint>

#include <epsqcd/gauge.hpp>

namespace epsqcd {

/// Draws each link anew in each SU(2) subgroup, and removes its rounding errors.
void heat_bath_pass(GaugeField& field, const QuenchedChain& chain, std::uint64_t sweep, int threads);

/// Reflects each link in each SU(2) subgroup. This keeps the action.
void over_relaxation_pass(GaugeField& field, int threads);

}  // namespace epsqcd
