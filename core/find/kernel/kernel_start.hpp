// Lanczos steps for the search for low modes of Q. Nothing here is a promise.
#pragma once

#include <vector>

#include "core/context.hpp"

namespace epsqcd {

/// The norm of Q from below, to about 0.1%.
template <class Real>
[[nodiscard]] double approx_kernel_norm(Context<Real>& context);

/// Estimates the modulus below which Q has this many eigenvalues.
template <class Real>
[[nodiscard]] double approx_modulus_of_rank(Context<Real>& context, double rank);

/// Many low modes of Q^2, in the search precision and never certified. The lowest have most of its digits,
/// and the highest one or two.
struct RoughModes {
  Block vectors{};
  std::vector<double> squares{};  ///< their eigenvalues, rising
  double edge = 0;                ///< where the other eigenvalues of Q^2 begin
};

/// With more, the basis of the Lanczos steps would be a large part of a space of this dimension.
[[nodiscard]] constexpr int most_rough_modes(std::int64_t dimension) {
  return static_cast<int>(std::min<std::int64_t>(dimension / 128, 1 << 20));
}

/// About `count` modes; `norm` bounds Q. There are none if the lattice is too small for the method, or if a
/// level seems so degenerate that a part of it may be missing.
template <class Real>
[[nodiscard]] RoughModes find_rough_modes(Context<Real>& context, double norm, int count);

}  // namespace epsqcd
