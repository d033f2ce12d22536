// The low eigenvectors of D from a dense truth, and the averaged correlators from the whole inverse of Dm.
#pragma once

#include "verify/suite/oracle.hpp"

namespace epsqcd::verify {

/// The inverse is a dense matrix, and each site is a source.
inline constexpr int max_averaged_sites = 64;

struct TrueEigenvectors {
  Columns zero_modes;
  Columns modes;  ///< with Im lambda > 0
  std::vector<std::complex<double>> eigenvalues;
  double error = 0;  ///< of each vector and eigenvalue
  std::string_view truth;
};

/// The `count` lowest pairs, which must end at a gap. Requires that only one chirality has zero modes.
[[nodiscard]] TrueEigenvectors true_eigenvectors(Oracle& oracle, int dimension, double top, int count);

/// For the point source at the origin, straight from the definitions in docs/low-modes.md.
[[nodiscard]] AveragedCorrelators<double> true_averages(const Oracle& oracle, const TrueEigenvectors& low,
                                                        int slices, double top, double mass,
                                                        Averaging average);

}  // namespace epsqcd::verify
