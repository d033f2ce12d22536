// The production path: single and double precision on SIMD and threads.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <epsqcd/gauge_field.hpp>

namespace epsqcd {

struct FastOptions {
  /// 0: as many as OpenMP would use, so OMP_NUM_THREADS is honoured. Results do not depend on it.
  int threads = 0;
  /// One of instruction_sets(). Empty: the variable EPSQCD_ISA if it is set, else the best one.
  std::string instruction_set{};
};

/// The instruction sets that this machine can run, best first, out of
/// "avx512", "avx2", "sse4", "neon" and "portable".
[[nodiscard]] std::vector<std::string> instruction_sets();

/// The instruction set that fast_backend() uses with these options. Throws InputError if it is not available.
[[nodiscard]] std::string chosen_instruction_set(const FastOptions& options = {});

/// Copies the field. Throws InputError for bad parameters or options.
[[nodiscard]] std::shared_ptr<Backend<double>> fast_backend(const GaugeField& field,
                                                            const KernelParameters& parameters = {},
                                                            const FastOptions& options = {});

}  // namespace epsqcd
