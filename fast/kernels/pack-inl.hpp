// Vectors of N reals, for any power of two: one of Highway's if the target has it, else two halves.
// Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#undef EPSQCD_WIDE_X86
#define EPSQCD_WIDE_X86 (HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3)

/// Initialise packs and their arrays with braces: GCC compiles implicit constructors without the target's
/// attributes, and so cannot inline the constructor of a NEON vector into them.
template <class T, int N, bool Native = (N <= HWY_LANES(T))>
struct Pack {
  using Real = T;
  using Half = Pack<T, N / 2>;
  static constexpr int lanes = N;
  static constexpr bool native = false;
  Half low;
  Half high;
};

template <class T, int N>
struct Pack<T, N, true> {
  using Real = T;
  using Tag = hn::FixedTag<T, N>;
  static constexpr int lanes = N;
  static constexpr bool native = true;
  hn::Vec<Tag> all;
};

template <class P>
HWY_INLINE P load(const typename P::Real* from) {
  if constexpr (P::native) {
    return {hn::LoadU(typename P::Tag(), from)};
  } else {
    return {load<typename P::Half>(from), load<typename P::Half>(from + P::lanes / 2)};
  }
}

template <class P>
HWY_INLINE void store(P a, typename P::Real* to) {
  if constexpr (P::native) {
    hn::StoreU(a.all, typename P::Tag(), to);
  } else {
    store(a.low, to);
    store(a.high, to + P::lanes / 2);
  }
}

template <class P>
HWY_INLINE P broadcast(typename P::Real value) {
  if constexpr (P::native) {
    return {hn::Set(typename P::Tag(), value)};
  } else {
    const auto half = broadcast<typename P::Half>(value);
    return {half, half};
  }
}

/// One quad, repeated for each column.
template <class P>
HWY_INLINE P broadcast_quad(const typename P::Real* from) {
  if constexpr (P::lanes == quad) {
    return load<P>(from);
#if HWY_TARGET == HWY_AVX3
  } else if constexpr (sizeof(*from) == sizeof(double)) {
    return {{_mm512_maskz_broadcast_f64x4(0xff, _mm256_loadu_pd(from))}};
#endif
  } else {
    return {hn::LoadDup128(typename P::Tag(), from)};
  }
}

/// Fills each quad with the lane Lane of that quad of a row of floats. For wide x86 vectors only.
template <int Lane, class P>
HWY_INLINE P broadcast_in_quads([[maybe_unused]] const float* row) {
  P result{};
#if EPSQCD_WIDE_X86
  // Given hn::Broadcast, GCC does these shuffles long before their use, and spills the results.
  asm("vpermilps %2, %1, %0"
      : "=v"(result.all.raw)
      : "m"(*reinterpret_cast<const std::array<float, P::lanes>*>(row)), "i"(0x55 * Lane));
#endif
  return result;
}

/// Quad i of the result is quad i + shift, cyclically, for a shift of -1, 0 or 1. For native floats only.
template <class P>
HWY_INLINE P rotated_quads(P a, int shift) {
  static constexpr auto cycle = [] {
    std::array<std::int32_t, P::lanes + 2 * quad> lanes{};
    for (int i = 0; i < std::ssize(lanes); ++i) lanes[i] = (i + P::lanes - quad) % P::lanes;
    return lanes;
  }();
  return {hn::TableLookupLanes(a.all, hn::SetTableIndices(typename P::Tag(), &cycle[quad * (shift + 1)]))};
}

#undef EPSQCD_LANEWISE
#define EPSQCD_LANEWISE(name, operation)                             \
  template <class P, class... Rest>                                  \
  HWY_INLINE P name(P a, Rest... rest) {                             \
    if constexpr (P::native) {                                       \
      return {hn::operation(a.all, rest.all...)};                    \
    } else {                                                         \
      return {name(a.low, rest.low...), name(a.high, rest.high...)}; \
    }                                                                \
  }

EPSQCD_LANEWISE(add, Add)
EPSQCD_LANEWISE(subtract, Sub)
EPSQCD_LANEWISE(multiply, Mul)
EPSQCD_LANEWISE(product_plus, MulAdd)      // a b + c
EPSQCD_LANEWISE(product_minus, MulSub)     // a b - c
EPSQCD_LANEWISE(product_taken, NegMulAdd)  // c - a b

/// Lane i of the result is lane i ^ Mask: 1 swaps re and im, 2 swaps the spins, and 3 does both.
template <int Mask, class P>
HWY_INLINE P swapped(P a) {
  if constexpr (Mask == 0) {
    return a;
  } else if constexpr (!P::native) {
    constexpr int half = P::lanes / 2;
    const auto low = swapped<Mask % half>(a.low);
    const auto high = swapped<Mask % half>(a.high);
    return Mask < half ? P{low, high} : P{high, low};
#if HWY_TARGET != HWY_SCALAR
  } else if constexpr (Mask == 1) {
    return {hn::Reverse2(typename P::Tag(), a.all)};
  } else if constexpr (Mask == 3) {
    return {hn::Reverse4(typename P::Tag(), a.all)};
  } else if constexpr (sizeof(typename P::Real) == sizeof(float)) {
    return {hn::Shuffle1032(a.all)};
  } else {
    return {hn::SwapAdjacentBlocks(a.all)};
#endif
  }
}

/// The same four signs in each quad.
template <class P, int A, int B, int C, int D>
HWY_INLINE P signs() {
  alignas(64) static constexpr Row<typename P::Real> row{A, B, C, D, A, B, C, D, A, B, C, D, A, B, C, D};
  return load<P>(row.data());
}

/// a b + Sign c in the imaginary lanes, and a b - Sign c in the real ones.
template <int Sign, class P>
HWY_INLINE P product_alternating(P a, P b, P c) {
#if EPSQCD_WIDE_X86
  // Highway 1.0 has no name for these instructions.
#undef EPSQCD_ALTERNATING
#define EPSQCD_ALTERNATING(prefix, suffix)                                   \
  P {                                                                        \
    {                                                                        \
      Sign > 0 ? prefix##_fmaddsub_##suffix(a.all.raw, b.all.raw, c.all.raw) \
               : prefix##_fmsubadd_##suffix(a.all.raw, b.all.raw, c.all.raw) \
    }                                                                        \
  }
  constexpr bool single = sizeof(typename P::Real) == sizeof(float);
  if constexpr (sizeof(P) == 16) {
    return EPSQCD_ALTERNATING(_mm, ps);
  } else if constexpr (sizeof(P) == 32 && single) {
    return EPSQCD_ALTERNATING(_mm256, ps);
  } else if constexpr (sizeof(P) == 32) {
    return EPSQCD_ALTERNATING(_mm256, pd);
  } else if constexpr (single) {
    return EPSQCD_ALTERNATING(_mm512, ps);
  } else {
    return EPSQCD_ALTERNATING(_mm512, pd);
  }
#else
  return product_plus(a, b, multiply(c, signs<P, -Sign, Sign, -Sign, Sign>()));
#endif
}

/// Adds each lane to a double.
template <class P>
HWY_INLINE void add_to_doubles(P a, double* sums) {
  if constexpr (!P::native) {
    add_to_doubles(a.low, sums);
    add_to_doubles(a.high, sums + P::lanes / 2);
  } else if constexpr (sizeof(typename P::Real) == sizeof(double)) {
    store(add(load<P>(sums), a), sums);
  } else if constexpr (P::lanes <= HWY_LANES(double)) {
    using Wide = Pack<double, P::lanes>;
    add_to_doubles(Wide{hn::PromoteTo(typename Wide::Tag(), a.all)}, sums);
#if HWY_TARGET != HWY_SCALAR
  } else {
    using Half = Pack<float, P::lanes / 2>;
    add_to_doubles(Half{hn::LowerHalf(typename Half::Tag(), a.all)}, sums);
    add_to_doubles(Half{hn::UpperHalf(typename Half::Tag(), a.all)}, sums + Half::lanes);
#endif
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
