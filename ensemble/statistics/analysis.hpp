#pragma once

#include <epsqcd/analysis.hpp>

#include "ensemble/statistics/means.hpp"

namespace epsqcd::ensemble {

/// An analysis, with the fluctuations behind its errors.
struct FullAnalysis {
  Analysis analysis;
  Means means;
  std::vector<std::pair<std::string, Observable>> fitted;
};

[[nodiscard]] FullAnalysis full_analysis(Sample sample, int bin_size, const Physics& physics,
                                         bool averaged = true);

}  // namespace epsqcd::ensemble
