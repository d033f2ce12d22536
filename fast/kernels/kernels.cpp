// Compiles the kernels for each instruction set. Highway includes this file again for each of them.
#include "fast/kernels/kernels.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/lattice/dirac_matrices.hpp"

// Whatever the compiler's flags, the portable target is among those compiled.
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define EPSQCD_UNROLL _Pragma("GCC unroll 24")

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fast/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Each of these needs those before it.
// clang-format off
#include "fast/kernels/pack-inl.hpp"
#include "fast/kernels/terms-inl.hpp"
#include "fast/kernels/sweep-inl.hpp"
#include "fast/kernels/algebra-inl.hpp"
#include "fast/kernels/copies-inl.hpp"
// clang-format on

namespace epsqcd::fast::HWY_NAMESPACE {

template <class T, int Fold>
auto sweep_kernel() -> void (*)(const Sweep<T>&) {
  if constexpr (Fold <= Native<T>::lanes) return sweep_strip<Native<T>, Fold>;
  return nullptr;
}

template <class T>
PrecisionKernels<T> precision_kernels() {
  using P = Native<T>;
  using Wide = Pack<T, std::max<int>(P::lanes, sum_bytes / sizeof(T))>;
  return {P::lanes,
          {sweep_kernel<T, 1>(), sweep_kernel<T, 2>(), sweep_kernel<T, 4>(), sweep_kernel<T, 8>(),
           sweep_kernel<T, 16>()},
          fold_sites<P>,
          unfold_sites<P>,
          scale_sites<P>,
          face_kernels<P>(),
          combine_reals<Wide>,
          add_product_reals<Pack<T, std::max(P::lanes, 2)>>,
          dot_piece<Wide>,
          gram_piece<Wide>};
}

InstructionSet instruction_set(std::string_view name) {
  return {name, precision_kernels<float>(), precision_kernels<double>()};
}

}  // namespace epsqcd::fast::HWY_NAMESPACE

#if HWY_ONCE
namespace epsqcd::fast {

std::vector<InstructionSet> available_instruction_sets() {
  static const std::int64_t supported = hwy::SupportedTargets();
  std::vector<InstructionSet> sets;
  const auto offer = [&sets](bool runs, InstructionSet (*make)(std::string_view), std::string_view name) {
    if (runs && make != nullptr) sets.push_back(make(name));
  };
  offer((supported & HWY_AVX3) != 0, HWY_CHOOSE_AVX3(instruction_set), "avx512");
  offer((supported & HWY_AVX2) != 0, HWY_CHOOSE_AVX2(instruction_set), "avx2");
  offer((supported & HWY_SSE4) != 0, HWY_CHOOSE_SSE4(instruction_set), "sse4");
  offer((supported & HWY_NEON) != 0, HWY_CHOOSE_NEON(instruction_set), "neon");
  offer(true, HWY_CHOOSE_FALLBACK(instruction_set), "portable");
  return sets;
}

}  // namespace epsqcd::fast
#endif
