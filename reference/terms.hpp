// The numbers that make up Q, in the precision of the backend.
#pragma once

#include "core/lattice/kernel_bounds.hpp"
#include "reference/numbers.hpp"

namespace epsqcd::reference {

struct Terms {
  /// Requires at least the 53 bits of a double.
  Terms(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits);

  Numbers links;   ///< -U / 2 with the phases of the boundaries, in the order of the field
  Numbers clover;  ///< for each site and each of its 12 rows, the 6 entries of the row's chirality; or empty
  KernelSizes sizes;
};

}  // namespace epsqcd::reference
