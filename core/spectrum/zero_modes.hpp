// The zero modes of D (section 7.3).
#pragma once

#include "core/solvers/chiral_system.hpp"
#include "core/spectrum/dirac_spectrum.hpp"

namespace epsqcd {

/// Approximate zero modes Z. P0 is the projector onto the exact ones.
struct NullSpace {
  Basis basis;
  std::vector<double> errors;  ///< bounds (1 - P0) z for each column

  /// Bounds the distance of P0 from the projector onto the span of Z.
  [[nodiscard]] Interval tilt() const { return root_sum_square(errors) / basis.least(); }
};

/// Bounds each column's error by |D z| / |lambda_1|, as in the footnote of section 7.3.
/// Undecided unless the gap is positive and there are |index| columns. `dirac` is massless, here and below.
template <class Real>
[[nodiscard]] NullSpace enclose_null_space(const Dirac<Real>& dirac, const DiracGap& gap, Block vectors,
                                           double accuracy);

/// One application of eq. (7.8) to fields of the chirality of the zero modes, aiming at errors of `accuracy`.
/// `regular` preconditions the inversion in the other sector, where the spectrum of D begins at `modulus`.
template <class Real>
[[nodiscard]] Block approx_project_on_zero_modes(const Dirac<Real>& dirac, const LowModes<Real>& regular,
                                                 double modulus, const Block& fields, double accuracy,
                                                 const CgControl& control);

/// Repeats eq. (7.8) until the errors are below `accuracy` or rounding stops them from falling.
template <class Real>
[[nodiscard]] NullSpace refine_zero_modes(const Dirac<Real>& dirac, const DiracGap& gap,
                                          const LowModes<Real>& regular, Block vectors, double accuracy,
                                          const CgControl& control);

}  // namespace epsqcd
