// OpenBLAS, loaded when it is first needed and kept within what the process may use.
//
// Left to itself, it starts a thread for each core as it loads, and maps a buffer of 128 MiB for each thread.
// If it cannot map one, it tries again for ever.
#pragma once

#include <mutex>

namespace epsqcd::lapack {

/// The right to call OpenBLAS from this thread, with DenseThreads::count() threads or as many as there is
/// address space for. Afterwards the settings of OpenBLAS and OpenMP are as before.
class OpenBlas {
 public:
  /// Throws Undecided if the library cannot be loaded, or there is no room for one buffer.
  OpenBlas();
  OpenBlas(const OpenBlas&) = delete;
  OpenBlas& operator=(const OpenBlas&) = delete;
  ~OpenBlas();

  /// Fortran takes each argument by address, and then the length of each string.
  template <class... Arguments>
  void call(const char* name, Arguments... arguments) const {
    reinterpret_cast<void (*)(Arguments...)>(routine(name))(arguments...);
  }

  /// Whether an INTEGER has 64 bits, and not 32.
  [[nodiscard]] bool has_wide_integers() const;

  /// As OpenBLAS itself reports them.
  [[nodiscard]] int threads() const;

 private:
  [[nodiscard]] void* routine(const char* name) const;

  std::unique_lock<std::mutex> turn_;  ///< held if address space is scarce, so that callers share one buffer
  int openmp_threads_;
};

}  // namespace epsqcd::lapack
