// Whether the fields of a sample belong to one ensemble.
#pragma once

#include <string>
#include <vector>

#include <epsqcd/results.hpp>

namespace epsqcd::ensemble {

/// A sentence for each sign that they do not: headers that give different couplings, or plaquettes that lie
/// further apart than they fluctuate.
[[nodiscard]] std::vector<std::string> signs_of_mixing(const Sample& sample);

}  // namespace epsqcd::ensemble
