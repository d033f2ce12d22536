// The parts of the error of a sign function.
#pragma once

#include "core/find/kernel/sign_function.hpp"
#include "verify/suite/trial.hpp"

namespace epsqcd::verify {

/// The approximation itself, with radii that hold its rounding errors alone.
template <class Real>
[[nodiscard]] Enclosure enclose_approximation(const SignFunction<Real>& sign,
                                              const Established<SignPolynomial<Real>>& polynomial,
                                              const Columns& fields) {
  return sign.apply_approximation(Enclosure(block_of(sign.context().backend(), fields)), polynomial);
}

/// The approximation at a level. Both arguments must outlive the map.
template <class Real>
[[nodiscard]] LinearMap approximation(const SignFunction<Real>& sign, const SignLevel<Real>& level) {
  return on_columns(sign.context().backend(), [&](const Block& x) { return sign.approx_apply(x, level); });
}

}  // namespace epsqcd::verify
