// What the files that call the HDF5 library share: its errors, and the types of entries.
#pragma once

#include <hdf5.h>

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

/// A call of HDF5 has failed.
struct LibraryError : InputError {
  LibraryError(const std::string& message, int cause) : InputError(message), cause(cause) {}
  int cause;  ///< errno at that time
};

/// Throws LibraryError, or std::bad_alloc, with the reason for the last call that failed.
[[noreturn]] void throw_library_error();

template <class Outcome>
Outcome checked(Outcome outcome) {
  if (outcome < 0) throw_library_error();
  return outcome;
}

// These are the types that h5py uses for complex numbers, str and bool.
[[nodiscard]] hid_t pair_type(const char* first, const char* second);
[[nodiscard]] hid_t text_type();
[[nodiscard]] hid_t flag_type();

template <class Entry>
hid_t type_of() {
  if constexpr (std::is_same_v<Entry, double>) return H5Tcopy(H5T_NATIVE_DOUBLE);
  if constexpr (std::is_same_v<Entry, std::int64_t>) return H5Tcopy(H5T_NATIVE_INT64);
  if constexpr (std::is_same_v<Entry, bool>) return flag_type();
  if constexpr (std::is_same_v<Entry, const char*>) return text_type();
  if constexpr (std::is_same_v<Entry, Bounded<double>>) return pair_type("value", "bound");
  if constexpr (std::is_same_v<Entry, std::complex<double>>) return pair_type("r", "i");
}

/// Properties of this kind under which no time is stored.
[[nodiscard]] hid_t timeless_properties(hid_t kind);

}  // namespace epsqcd::ensemble
