// Sources for the propagator.
#pragma once

#include <vector>

#include "core/context.hpp"

namespace epsqcd {

/// Throws InputError unless the position lies on the lattice.
template <class Real>
void check_source(const Backend<Real>& backend, const Source& source);

/// The twelve columns 3 * spin + colour of a source. The first six have positive chirality.
template <class Real>
[[nodiscard]] std::vector<QuarkField<Real>> source_columns(const Context<Real>& context,
                                                           const Source& source);

}  // namespace epsqcd
