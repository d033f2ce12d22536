// The ensemble on which the physics of the paper is examined.
#pragma once

#include <filesystem>

#include <epsqcd/host.hpp>

#include "papers/laboratory.hpp"

namespace epsqcd::papers {

struct EnsemblePlan {
  Dims dims{8, 8, 8, 8};
  double beta = 5.8;
  int fields = 100;
};

/// Generates and measures what the folder still lacks, together with any other jobs there, and waits for
/// those. The seed and the threads are those of the setup.
[[nodiscard]] QuenchedEnsemble complete_ensemble(const EnsemblePlan& plan, const Setup& setup,
                                                 const std::filesystem::path& folder,
                                                 const ensemble::Host& host);

}  // namespace epsqcd::papers
