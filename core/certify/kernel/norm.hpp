// The norm of Q.
#pragma once

#include <optional>

#include "core/certify/established.hpp"
#include "core/certify/premises/claim.hpp"

namespace epsqcd {

struct KernelNorm {
  double upper;  ///< no eigenvalue of Q has a modulus above this
};

/// The bound that the links give by themselves. Needs no premise.
template <class Real>
[[nodiscard]] Established<KernelNorm> norm_from_links(const Backend<Real>& backend);

/// The claim that implies that the norm of Q is below `bound`. The algebra must outlive it.
template <class Real>
[[nodiscard]] Claim kernel_norm_claim(const Algebra<Real>& algebra, double estimate, double bound);

/// Establishes that the norm of Q is below `bound`, given an estimate that is a little less.
template <class Real>
[[nodiscard]] std::optional<Established<KernelNorm>> certify_kernel_norm(Context<Real>& context,
                                                                         double estimate, double bound);

}  // namespace epsqcd
