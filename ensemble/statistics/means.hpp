// The means over an ensemble with their fluctuations: all that the fits see of it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>

#include "ensemble/statistics/gamma_method.hpp"

namespace epsqcd::ensemble {

/// Means over the same fields, by k or by t.
struct Series {
  int fields = 0;
  std::vector<Observable> values;
};

struct Means {
  Streams streams;
  Dims dims{};
  double s = 0;
  std::string source = "point";
  std::vector<double> masses{};
  Observable index{};
  Observable squared_index{};
  std::map<int, Series> eigenvalues{};  ///< by sector
  /// By name, mass and sector, which is unset for all fields. Only those with one time.
  std::map<std::tuple<std::string, double, std::optional<int>>, Series> correlators{};

  [[nodiscard]] double sites() const { return static_cast<double>(volume(dims)); }

  /// Null if it was not measured.
  [[nodiscard]] const Series* correlator(const std::string& name, double mass,
                                         std::optional<int> sector) const {
    const auto found = correlators.find({name, mass, sector});
    return found == correlators.end() ? nullptr : &found->second;
  }
};

/// The mean of a correlator at t and at T - t.
[[nodiscard]] inline Observable folded(const Series& correlator, int t) {
  const std::size_t times = correlator.values.size();
  return 0.5 * (correlator.values[t] + correlator.values[(times - t) % times]);
}

}  // namespace epsqcd::ensemble
