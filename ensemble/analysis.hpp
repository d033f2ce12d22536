// Averages over an ensemble. docs/ensembles.md defines each of them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ensemble/jackknife.hpp"
#include "ensemble/sample.hpp"

namespace epsqcd::ensemble {

/// The mean over these fields of the exact results lies within `bound` of `value`. That says nothing on
/// statistics, which `error` estimates.
struct Average : Estimate {
  double bound = 0;
};

/// The k-th non-zero eigenvalue, from k = 1, on the fields with |index| = sector. The last three members are
/// NaN beyond the limits in random_matrix.hpp.
struct EigenvalueAverage {
  int sector = 0;
  int k = 0;
  int fields = 0;
  Average mean;
  Estimate ratio;              ///< of this mean to that for k = 1
  double predicted_zeta = 0;   ///< the mean of lambda Sigma V in random matrix theory
  double predicted_ratio = 0;  ///< what that theory gives for `ratio`
  Estimate sigma;              ///< predicted_zeta / (V mean)
};

struct CorrelatorAverage {
  std::string name;
  double mass = 0;
  std::optional<int> sector;  ///< unset: all fields
  int fields = 0;
  bool two_times = false;
  std::vector<Average> values;  ///< by t, or by T t + t' if there are two times
};

struct Analysis {
  Dims dims{};
  Attributes parameters;
  int fields = 0;
  int bins = 0;
  Assurance assurance = Assurance::estimated;  ///< the weakest of any field
  double failure_probability = 1;              ///< of all fields together
  std::vector<LeftOut> left_out;
  std::vector<std::pair<std::string, int>> history;  ///< each field's name and index, in order
  std::map<int, int> histogram;                      ///< the number of fields for each index
  Estimate mean_index;
  Estimate mean_squared_index;
  Estimate susceptibility;  ///< mean_squared_index / V
  std::vector<EigenvalueAverage> eigenvalues;
  std::optional<Estimate> sigma;  ///< from the lowest eigenvalue, all sectors together
  std::vector<CorrelatorAverage> correlators;
};

/// Throws InputError unless the bin size is from 1 to the number of fields.
[[nodiscard]] Analysis analyse(const Sample& sample, int bin_size);

}  // namespace epsqcd::ensemble
