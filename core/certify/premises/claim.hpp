// Every spectral premise has one form: all eigenvalues of a hermitian operator are below a threshold.
// docs/bounds.md derives the certificates.
#pragma once

#include <functional>
#include <string_view>

#include "core/certify/premises/factorisation.hpp"
#include "core/context.hpp"

namespace epsqcd {

/// A hermitian operator B on a sector.
struct HermitianOperator {
  Sector sector;
  std::function<Enclosure(Enclosure x)> apply;  ///< encloses B x, for x in the sector
  Digest digest{};                              ///< of all that defines B, apart from Q and the sector
};

/// The claim that all eigenvalues of B are below `threshold`. The finder expects them between `floor` and
/// `ceiling`; if it is wrong, a certifier may fail to establish a true claim, but it will not establish a
/// false one.
struct Claim {
  std::string_view name;  ///< for progress reports
  HermitianOperator op;
  double floor;
  double ceiling;
  double threshold;  ///< above the ceiling
};

/// Establishes the claim at the assurance of the context's settings; at `estimated`, takes the finder's word.
template <class Real>
[[nodiscard]] bool establish(Context<Real>& context, const Claim& claim);

/// Takes Lanczos steps from fresh random vectors. If the claim is false, the result
/// is true with at most the probability that this call adds to the context's failure probability.
template <class Real>
[[nodiscard]] bool certify_by_random_start(Context<Real>& context, const Claim& claim);

/// Builds the operator's matrix and factorises it. True only if the claim holds.
template <class Real>
[[nodiscard]] bool certify_by_factorisation(const Context<Real>& context, const Claim& claim);

/// Encloses the matrix of the operator, in the basis of unit vectors.
template <class Real>
[[nodiscard]] HermitianEnclosure enclose_matrix(const Context<Real>& context, const HermitianOperator& op,
                                                std::string_view stage);

/// Takes in all that defines the operator of a series.
template <class Real>
[[nodiscard]] Digest digest_of(const KernelSeries<Real>& series);

}  // namespace epsqcd
