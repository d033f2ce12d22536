// A function of means over a Markov chain, with what each field adds to it to first order.
#pragma once

#include <optional>
#include <valarray>
#include <vector>

namespace epsqcd::ensemble {

/// Arithmetic on these carries errors and their correlations along.
struct Observable {
  double value = 0;
  /// One for each field, with the mean 0. The variance of `value` is that of their mean.
  std::valarray<double> fluctuations;

  /// A function of this one, given by its value and its derivative here.
  [[nodiscard]] Observable mapped(double result, double slope) const {
    return {result, slope * fluctuations};
  }
};

/// The mean of the items that are present, as the ratio of two means over all fields. Its fluctuations are
/// NaN unless there are two items.
[[nodiscard]] Observable chain_mean(const std::vector<std::optional<double>>& items);

[[nodiscard]] Observable operator+(const Observable& a, const Observable& b);
[[nodiscard]] Observable operator-(const Observable& a, const Observable& b);
[[nodiscard]] Observable operator*(const Observable& a, const Observable& b);
[[nodiscard]] Observable operator/(const Observable& a, const Observable& b);
[[nodiscard]] Observable operator*(double a, const Observable& b);
[[nodiscard]] Observable power(const Observable& a, double exponent);

}  // namespace epsqcd::ensemble
