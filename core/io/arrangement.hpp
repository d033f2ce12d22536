// A test of the order of the links, for files that do not state it.
//
// Only links that are neighbours on the lattice multiply to a large plaquette. So if the same numbers give a
// clearly larger one in another order, the file was misread.
#pragma once

#include "core/io/reading.hpp"

namespace epsqcd::io {

/// What a reader had to take on trust.
enum class Assumed {
  extents,          ///< the format fixes all else
  direction_last,   ///< the extents, and the order [t][z][y][x][mu][row][column]
  direction_first,  ///< the order [mu][t][z][y][x][row][column]
};

/// Compares the field of `findings` with other arrangements of its links, on a sample of the sites. A better
/// one counts as a wrong plaquette. It cannot find an error that keeps the plaquette, such as a reflection.
void check_arrangement(Findings& findings, Assumed assumed);

}  // namespace epsqcd::io
