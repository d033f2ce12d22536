// Statistical errors from the autocorrelation function, with Wolff's automatic window.
#pragma once

#include <string>
#include <vector>

#include <epsqcd/analysis.hpp>

#include "ensemble/statistics/observable.hpp"

namespace epsqcd::ensemble {

/// The fields of an ensemble, as independent Markov chains with the same distribution.
class Streams {
 public:
  struct Stream {
    std::string name;         ///< with "*" for the number that counts its fields
    std::vector<int> fields;  ///< their places in the ensemble, rising
  };

  /// Names that differ only in the number that takes the most values form a stream. Those that are then left
  /// alone form one more.
  explicit Streams(const std::vector<std::string>& names);

  [[nodiscard]] const std::vector<Stream>& all() const { return streams_; }

  /// Both errors are those of the Gamma-method. No pair of fields from different streams enters.
  [[nodiscard]] Estimate estimate(const Observable& x) const;

  /// Twice the mean of their tau_int, and at least 1: by so much autocorrelation raises their variances.
  /// Each must fluctuate.
  [[nodiscard]] double mean_inflation(const std::vector<Observable>& all) const;

  /// The mean number of fields in a stream, as a field sees it.
  [[nodiscard]] double typical_length() const;

 private:
  struct Window {
    int width = 0;
    double sum = 0.5;  ///< of the autocorrelation function over it, which noise can take below 1/2
    double bias = 1;   ///< the factor by which that is too low
  };

  [[nodiscard]] Window window(const std::valarray<double>& fluctuations) const;
  [[nodiscard]] double autocovariance(const std::valarray<double>& fluctuations, int lag) const;

  std::vector<Stream> streams_;
};

}  // namespace epsqcd::ensemble
