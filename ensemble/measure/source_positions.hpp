// Where the sources of a field lie.
#pragma once

#include <vector>

#include <epsqcd/overlap.hpp>

namespace epsqcd::ensemble {

/// `first`, and then each time the site, or for a wall or noise the time slice, that is farthest from the
/// nearest earlier one. So a longer list begins with the shorter one, which stored results rely on. Throws
/// InputError if the lattice has too few places.
[[nodiscard]] std::vector<Dims> source_positions(const Dims& dims, const Source& first, int count);

}  // namespace epsqcd::ensemble
