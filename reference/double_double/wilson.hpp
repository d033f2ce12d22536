// The kernel Q on one quark field of double-double numbers.
#pragma once

#include <array>
#include <vector>

#include "reference/double_double/lanes.hpp"
#include "reference/terms.hpp"

namespace epsqcd::reference {

/// Two doubles hold any number of so many bits.
inline constexpr mpfr_prec_t double_double_bits = 106;

/// Entry 6 site + 3 chirality + colour holds both spins of that chirality.
using WideField = std::vector<WideLanes>;
inline constexpr std::size_t site_lanes = 6;

/// Safe to use from several threads.
class WideWilson {
 public:
  WideWilson(const GaugeField& field, const KernelParameters& parameters);

  [[nodiscard]] const KernelSizes& sizes() const { return sizes_; }

  /// out = Q in. They are different fields.
  void apply(const WideField& in, WideField& out) const;

 private:
  using SiteSums = std::array<WideSum, site_lanes>;

  template <int Mu, int Step>
  void hop(const WideField& in, std::size_t site, SiteSums& sums) const;
  void add_clover(const WideField& in, std::size_t site, SiteSums& sums) const;

  std::vector<WideComplex> links_;  ///< as in Terms
  /// For each entry of a field and each of the 6 components of its chirality: the real parts of the factors,
  /// and the imaginary parts. Empty without a clover term.
  std::vector<std::array<WideLanes, 2>> clover_;
  std::vector<std::array<std::size_t, 8>> neighbours_;  ///< ahead, and then behind
  WideNumber diagonal_{};                               ///< 3 - s
  KernelSizes sizes_{};
};

}  // namespace epsqcd::reference
