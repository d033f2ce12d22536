// The header of NumPy's .npy files, versions 1 to 3.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/io/source.hpp"

namespace epsqcd::io {

/// An array of complex numbers.
struct NpyHeader {
  std::vector<int> shape;
  int precision = 64;  ///< of each real: 32 or 64
  std::endian order = std::endian::little;
  bool first_axis_fastest = false;  ///< NumPy's fortran_order
  std::int64_t data_offset = 0;
};

[[nodiscard]] bool is_npy(std::string_view start);

/// Throws InputError if the header is damaged, or the numbers are not complex64 or complex128. It does not
/// compare the shape with the size of the source.
[[nodiscard]] NpyHeader read_npy_header(const Source& source);

}  // namespace epsqcd::io
