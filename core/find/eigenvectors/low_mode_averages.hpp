// Keeps the eigenvectors of D and the means over all sources, so that every source on a field shares them.
#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "core/find/eigenvectors/eigenvector_search.hpp"
#include "core/physics/averages.hpp"

namespace epsqcd {

/// Every function takes the massless operator.
template <class Real>
class LowModeAverages {
 public:
  /// As find_eigenvectors().
  [[nodiscard]] Established<EnclosedEigenvectors<Real>> eigenvectors(const Dirac<Real>& dirac,
                                                                     DiracModes<Real>& modes, int count,
                                                                     double accuracy);

  /// Does all the work that does not depend on the source. Nothing, unless the options ask for an average.
  void prepare(const Dirac<Real>& dirac, DiracModes<Real>& modes, const std::vector<double>& masses,
               const PropagatorOptions& options);

  /// Requires that the last call of prepare() had these options and this mass.
  [[nodiscard]] AveragedCorrelators<Real> averaged(const Dirac<Real>& dirac, double mass,
                                                   const PropagatorOptions& options,
                                                   const Established<QuarkSolution>& propagator) const;

 private:
  struct Found {
    int count;
    double accuracy;
    Established<EnclosedEigenvectors<Real>> vectors;
  };
  using Key = std::tuple<double, Averaging, bool, double>;
  [[nodiscard]] static Key key_of(double mass, const PropagatorOptions& options) {
    return {mass, options.average, options.left_handed, options.tolerance};
  }

  std::optional<Found> found_;
  std::map<Key, Established<SourceMean<Real>>> means_;  ///< with the vectors of found_
};

}  // namespace epsqcd
