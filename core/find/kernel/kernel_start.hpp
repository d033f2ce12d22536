// First guesses about the spectrum of Q, from Lanczos steps. Nothing here is a promise.
#pragma once

#include "core/context.hpp"

namespace epsqcd {

/// Estimates the norm of Q from below.
template <class Real>
[[nodiscard]] double approx_kernel_norm(Context<Real>& context);

/// Approximations of the `size` lowest eigenvectors of Q^2, at a fraction of the cost of filtering as many
/// random vectors. `norm` bounds Q.
///
/// Empty where the method does not suit: on the smallest lattices, for many vectors, and if it meets a level
/// so degenerate that it would miss some of its modes.
template <class Real>
[[nodiscard]] Block approx_kernel_start(Context<Real>& context, double norm, int size);

}  // namespace epsqcd
