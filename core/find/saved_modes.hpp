// Takes the searches on a field to fields that a user can store, and back. What comes back is not trusted.
#pragma once

#include "core/context.hpp"

namespace epsqcd {

template <class Real>
[[nodiscard]] std::vector<QuarkField<Real>> exported(const Algebra<Real>& algebra, const Block& block);

/// The vectors in the search precision. There are none unless they are nearly orthonormal in each of the
/// parts, and have for each part as many finite values, rising, and an edge within `top`.
template <class Real>
[[nodiscard]] Block imported(const Context<Real>& context, const RoughVectors<Real>& saved,
                             const Sectors& parts, double top);

}  // namespace epsqcd
