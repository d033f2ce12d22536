// Least squares with a covariance that is estimated from a Markov chain. docs/constants.md has the method.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "ensemble/statistics/gamma_method.hpp"

namespace epsqcd::ensemble {

/// Points that come from the same fields. Different blocks come from different fields.
struct FitBlock {
  std::vector<Observable> points;
  std::vector<double> whitener;  ///< W, by columns, with W C W^T = 1 for the covariance C of the points
  double independent_fields = 0;
};

/// The fields that it takes to estimate the covariance of so many points.
[[nodiscard]] constexpr int least_fields_to_fit(int points) { return 10 + 2 * points; }

/// Unset if the fields are too few or too correlated, or if the covariance is singular.
[[nodiscard]] std::optional<FitBlock> fit_block(const Streams& streams, std::vector<Observable> points,
                                                int fields);

/// From the parameters to a prediction for each point of each block in turn.
using FitModel = std::function<std::vector<double>(const std::vector<double>&)>;

struct FitSolution {
  std::vector<Observable> parameters;
  /// Corrected for the noise of the covariance, so that it follows the distribution of that name.
  double chi_squared = 0;
  int degrees_of_freedom = 0;
  double probability = 0;  ///< of a larger chi^2 if the model holds; NaN without a degree of freedom
};

/// `start` also gives the scale of each parameter, so none is 0. Unset if the points do not determine the
/// parameters, or if no minimum is found.
[[nodiscard]] std::optional<FitSolution> correlated_fit(const std::vector<FitBlock>& blocks,
                                                        const FitModel& model,
                                                        const std::vector<double>& start);

}  // namespace epsqcd::ensemble
