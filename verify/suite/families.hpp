// The seeded fields of the full suite.
#pragma once

#include <cstdint>
#include <string>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd::verify {

struct SweepCase {
  std::string family;
  GaugeField field;
  KernelParameters parameters;
  double mass;
  std::uint64_t seed;  ///< of the random vectors
  int turn;            ///< chooses among the variants of the checks
};

[[nodiscard]] SweepCase sweep_case(std::uint64_t seed, int number);

/// Constant flux whose colours have the charges (1, -1, 0) in the xy plane and (0, 1, -1) in the zt plane, so
/// that its index is that of one instanton, with the sign of `index`.
[[nodiscard]] GaugeField unit_charge_field(const Dims& dims, int index);

/// Lowers s by Newton's method until Q has this small eigenvalue, to 1% or to rounding. Changes nothing if
/// the index is 0 at the start, since no eigenvalue then has to cross zero, or if the crossing is below
/// -0.99.
[[nodiscard]] KernelParameters tuned_parameters(const GaugeField& field, KernelParameters start,
                                                double eigenvalue);

}  // namespace epsqcd::verify
