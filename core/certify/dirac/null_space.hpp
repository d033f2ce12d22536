// Certified zero modes of D (section 7.3).
#pragma once

#include "core/certify/dirac/spectrum.hpp"

namespace epsqcd {

/// Approximate zero modes Z: none, or one for each exact one. P0 is the projector onto the exact ones.
struct NullSpace {
  static constexpr bool claims_nothing_by_default = true;
  Basis basis{};
  std::vector<double> images{};  ///< bounds D z for each column
  std::vector<double> errors{};  ///< bounds (1 - P0) z
  double tilt = 0;               ///< if Z has columns, bounds the distance of P0 from the projector onto them
};

/// Takes the parts of the vectors that have the chirality of the zero modes, and bounds the error of each by
/// |D z| / |lambda_1|, as in the footnote of section 7.3.
/// Undecided unless the gap is positive, and there are |index| vectors that are close enough to span the
/// kernel.
template <class Real>
[[nodiscard]] Established<NullSpace> enclose_null_space(const EnclosedSign<Real>& sign,
                                                        const Established<DiracGap>& gap, Block vectors,
                                                        double accuracy);

}  // namespace epsqcd
