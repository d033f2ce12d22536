// Stops the compilation of any bound under flags that give up IEEE arithmetic.
//
// Outward rounding counts each operation as written, and a NaN has to fail every condition.
#pragma once

#include <cfloat>

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__) ||                    \
    (defined(__GCC_IEC_559) && __GCC_IEC_559 == 0)
#error "The bounds of epsqcd need IEEE arithmetic: compile it without -ffast-math, -Ofast and their parts."
#endif

#if FLT_EVAL_METHOD != 0
#error "The bounds of epsqcd need IEEE arithmetic without excess precision: compile it with -mfpmath=sse."
#endif

#ifdef __clang__
// Clang defines no macro for most parts of those flags, but it rejects these lines under each of them.
#pragma float_control(push)
#pragma float_control(except, on)  // the bounds of epsqcd need IEEE arithmetic: no unsafe-math flags
#pragma float_control(pop)
#if __has_warning("-Wnan-infinity-disabled")
#pragma clang diagnostic push
#pragma clang diagnostic error "-Wnan-infinity-disabled"
static_assert(!__builtin_isnan(0.0) && !__builtin_isinf(0.0));  // the bounds of epsqcd need IEEE arithmetic
#pragma clang diagnostic pop
#endif
#endif
