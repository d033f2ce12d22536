// The histogram of the low eigenvalues of D, and the participation of their modes.
#pragma once

#include <epsqcd/analysis.hpp>

#include "ensemble/statistics/gamma_method.hpp"
#include "ensemble/statistics/jackknife.hpp"

namespace epsqcd::ensemble {

/// Sets Analysis::spectral_density and Analysis::participations. Fields with paired zero modes stay out.
void add_spectral_density(const Sample& sample, const Jackknife& jackknife, const Streams& streams,
                          Analysis& analysis);

}  // namespace epsqcd::ensemble
