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

/// Moves s by Newton's method until the eigenvalue of Q of least modulus is within 1% of `eigenvalue`. If no
/// eigenvalue crosses zero nearby, s stays within its range and the result is an ordinary one.
[[nodiscard]] KernelParameters tuned_parameters(const GaugeField& field, KernelParameters start,
                                                double eigenvalue);

}  // namespace epsqcd::verify
