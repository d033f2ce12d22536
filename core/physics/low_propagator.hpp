// The part S_l of the propagator that the zero modes and the lowest pairs of D carry, as a product of fields.
#pragma once

#include "core/certify/dirac/eigenvectors.hpp"
#include "core/certify/solution/equation.hpp"

namespace epsqcd {

/// An operator within `error` of modes duals^+, in the Frobenius norm.
struct LowPart {
  Block modes;
  Sectors sectors;  ///< the chirality of each mode
  Block duals;
  double reach = 0;  ///< bounds the 2-norm of `modes`
  double error = 0;
};

struct LowPropagator {
  int pairs = 0;
  /// Without the zero modes, which have no block that changes chirality.
  LowPart paired{};
  /// The block of `paired` that leads out of the regular sector.
  LowPart flipping{};
  /// With the zero modes. At mass 0 there may be none.
  std::optional<LowPart> whole{};
  double high = 0;  ///< bounds the 2-norm of S - S_l
};

/// At the mass of the operator.
template <class Real>
[[nodiscard]] Established<LowPropagator> enclose_low_propagator(
    const EnclosedDirac<Real>& dirac, const Established<EnclosedEigenvectors<Real>>& eigenvectors);

/// Encloses the operator on the sources.
template <class Real>
[[nodiscard]] Enclosure apply_low_part(const Algebra<Real>& algebra, const LowPart& part,
                                       const Enclosure& sources);

/// Bounds the Frobenius norm from above.
template <class Real>
[[nodiscard]] Interval block_norm(const Algebra<Real>& algebra, const Block& block) {
  Interval squares = 0;
  for (const Interval& norm : algebra.norms(block)) squares += square(norm);
  return sqrt(squares);
}

}  // namespace epsqcd
