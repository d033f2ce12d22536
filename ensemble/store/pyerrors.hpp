// Observables in the JSON format of the Python package pyerrors.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ensemble/statistics/means.hpp"

namespace epsqcd::ensemble {

/// Each stream is a replica of one ensemble. Means over a single field have no fluctuations, and are left
/// out. Throws InputError if a stream is shorter than that package accepts.
[[nodiscard]] std::string pyerrors_json(const Means& means,
                                        const std::vector<std::pair<std::string, Observable>>& fitted);

}  // namespace epsqcd::ensemble
