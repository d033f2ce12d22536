// Bounds on another code's propagator and eigenvectors. docs/bounds.md derives them.
#pragma once

#include <epsqcd/referee.hpp>

#include "core/certify/dirac/spectrum.hpp"
#include "core/certify/solution/equation.hpp"

namespace epsqcd {

/// Takes any twelve columns as the solution for the sources. The gap may claim nothing.
template <class Real>
[[nodiscard]] PropagatorCheck<Real> bound_foreign_propagator(const EnclosedDirac<Real>& dirac,
                                                             const Established<Sources>& sources,
                                                             const Established<DiracGap>& gap, Block columns,
                                                             int source_time, double accuracy);

/// `images` encloses a normal operator on the vectors.
template <class Real>
[[nodiscard]] std::vector<CheckedVector> bound_vector_residuals(const Algebra<Real>& algebra,
                                                                const Block& vectors, Enclosure images);

/// Approximate eigenvectors of a hermitian operator, and a value for each. There may be none.
template <class Real>
struct RitzCandidate {
  Block vectors{};
  std::vector<Real> values{};
};

/// Compares the vectors with the certified spectrum of Q, and fills in all but `VectorCheck::vectors`.
/// Undecided unless they are nearly orthonormal.
template <class Real>
[[nodiscard]] VectorCheck count_kernel_modes(const Algebra<Real>& algebra, RitzCandidate<Real> ritz,
                                             const Established<KernelSpectrum<Real>>& spectrum);

/// The same for vectors of D+ and of D-. `accuracy` is the error of D to aim at.
template <class Real>
[[nodiscard]] VectorCheck count_dirac_modes(const EnclosedSign<Real>& sign, RitzCandidate<Real> plus,
                                            RitzCandidate<Real> minus,
                                            const Established<DiracSpectrum<Real>>& spectrum,
                                            double accuracy);

}  // namespace epsqcd
