// Vectors of N reals, for any power of two: one of Highway's if the target has it, else two halves.
// Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#undef EPSQCD_WIDE_X86
#define EPSQCD_WIDE_X86 (HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3)

/// Initialise packs and their arrays with braces: GCC compiles implicit constructors without the target's
/// attributes, and so cannot inline the constructor of a NEON vector into them.
template <class T, int N, bool IsNative = (N <= HWY_LANES(T))>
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

template <class T>
using Native = Pack<T, HWY_LANES(T)>;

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

/// The first Count reals, repeated to fill the lanes. On x86 each case is one load, with no shuffle.
template <int Count, class P>
HWY_INLINE P load_repeated(const typename P::Real* from) {
  [[maybe_unused]] constexpr std::size_t bytes = Count * sizeof(*from);
  if constexpr (Count == P::lanes) {
    return load<P>(from);
  } else if constexpr (Count == 1) {
    return broadcast<P>(*from);
#if HWY_TARGET != HWY_SCALAR
  } else if constexpr (bytes == sizeof(double)) {
    double pair = 0;
    std::memcpy(&pair, from, bytes);
    return {hn::BitCast(typename P::Tag(), hn::Set(hn::Repartition<double, typename P::Tag>(), pair))};
  } else if constexpr (bytes == 16) {
    return {hn::LoadDup128(typename P::Tag(), from)};
#endif
#if HWY_TARGET == HWY_AVX3
  } else {
    const __m256d half = _mm256_loadu_pd(reinterpret_cast<const double*>(from));
    return {hn::BitCast(typename P::Tag(), hn::Vec512<double>{_mm512_maskz_broadcast_f64x4(0xff, half)})};
#endif
  }
}

/// Hides where a pointer came from. The compiler then loads through it afresh instead of spilling what it
/// loaded before, and gives it a register instead of repeating base and index in each operand.
template <class T>
HWY_INLINE void hide(T*& pointer) {
  asm volatile("" : "+r"(pointer));
}

template <class T>
HWY_INLINE T* hidden(T* pointer) {
  hide(pointer);
  return pointer;
}

/// Makes the compiler compute a value here. With 16 registers, the order as written is the one that fits.
template <class P>
HWY_INLINE P pinned(P a) {
#if HWY_TARGET == HWY_AVX2
  asm volatile("" : "+x"(a.all.raw));
#endif
  return a;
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

/// a + Sign b.
template <int Sign, class P>
HWY_INLINE P add_signed(P a, P b) {
  return Sign > 0 ? add(a, b) : subtract(a, b);
}

/// sum += Sign a b, here and in the register of the sum. Left alone, GCC copies registers to and fro.
template <int Sign, class P>
HWY_INLINE void accumulate(P& sum, P a, P b) {
#if HWY_TARGET == HWY_AVX2
#define EPSQCD_ACCUMULATE(name) asm volatile(name " %2, %1, %0" : "+x"(raw) : "x"(a.all.raw), "x"(b.all.raw))
  constexpr bool single = sizeof(typename P::Real) == sizeof(float);
  auto raw = sum.all.raw;
  if constexpr (Sign > 0 && single) EPSQCD_ACCUMULATE("vfmadd231ps");
  if constexpr (Sign < 0 && single) EPSQCD_ACCUMULATE("vfnmadd231ps");
  if constexpr (Sign > 0 && !single) EPSQCD_ACCUMULATE("vfmadd231pd");
  if constexpr (Sign < 0 && !single) EPSQCD_ACCUMULATE("vfnmadd231pd");
  sum.all.raw = raw;
#else
  sum = Sign > 0 ? product_plus(a, b, sum) : product_taken(a, b, sum);
#endif
}

/// The first term of a sum, or a further one.
template <class P>
HWY_INLINE void accumulate(bool first, P& sum, P a, P b) {
  if (first) {
    sum = pinned(multiply(a, b));
  } else {
    accumulate<1>(sum, a, b);
  }
}

/// Swaps the real and imaginary parts of complex numbers in neighbouring lanes.
template <class P>
HWY_INLINE P swapped(P a) {
  if constexpr (!P::native && P::lanes == 2) {
    return {a.high, a.low};
  } else if constexpr (!P::native) {
    return {swapped(a.low), swapped(a.high)};
#if HWY_TARGET != HWY_SCALAR
  } else {
    return {hn::Reverse2(typename P::Tag(), a.all)};
#endif
  }
}

/// The sums of the even lanes and of the odd ones, each by halving.
template <class P, class T = typename P::Real>
HWY_INLINE std::array<T, 2> pair_sums(P a) {
  if constexpr (P::lanes == 2) {
    std::array<T, 2> sums{};
    store(a, sums.data());
    return sums;
  } else if constexpr (!P::native) {
    return pair_sums(add(a.low, a.high));
#if HWY_TARGET != HWY_SCALAR
  } else {
    using Half = Pack<T, P::lanes / 2>;
    const typename Half::Tag half;
    return pair_sums(Half{hn::Add(hn::LowerHalf(half, a.all), hn::UpperHalf(half, a.all))});
#endif
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
