// The histories of the Wilson flow over an ensemble: the scale, and the clover charge against the index.
#pragma once

#include <epsqcd/analysis.hpp>

#include "ensemble/statistics/gamma_method.hpp"

namespace epsqcd::ensemble {

/// Empty if no field has a history. Throws InputError if they differ in their times.
[[nodiscard]] std::optional<FlowAnalysis> analyse_flow(const Sample& sample, int bin_size,
                                                       const Streams& streams);

/// The physics with the spacing that the flow gives, unless the user has set another scale.
struct FlowScale {
  Physics physics;
  std::string origin{};  ///< to follow the spacing in a sentence; empty if the flow has not set it
};

/// Throws InputError if the physics asks for a scale that the flow has not reached.
[[nodiscard]] FlowScale scale_by_flow(const std::optional<FlowAnalysis>& flow, const Physics& physics);

}  // namespace epsqcd::ensemble
