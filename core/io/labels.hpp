// What the header of a gauge file says about its ensemble. Nothing verifies it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <epsqcd/gauge_file.hpp>

namespace epsqcd::io {

/// Each is empty if the header does not give it, or gives several values.
struct Labels {
  std::optional<double> beta;
  std::optional<std::int64_t> sequence_number;  ///< the trajectory or sweep
  std::string sea_quarks;                       ///< their masses, such as "kappa = 0.16, mu = 0.004"
  std::string ensemble;  ///< the ENSEMBLE_LABEL. Some codes make a new ENSEMBLE_ID for each file.

  /// The first two for WriteOptions::header, so that a converted file keeps them.
  [[nodiscard]] std::vector<HeaderEntry> entries() const;
};

/// Knows the spellings of NERSC, MILC, tmLQCD, Grid and Chroma.
[[nodiscard]] Labels labels_of(const std::vector<HeaderEntry>& header);

}  // namespace epsqcd::io
