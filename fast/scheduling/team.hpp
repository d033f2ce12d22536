// Teams of threads, each with a known floating-point mode.
#pragma once

#include <omp.h>

#include <algorithm>
#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#else
#include <cfenv>
#endif

namespace epsqcd::fast {

/// While it lives, its thread rounds to nearest and traps nothing. On x86, where they are slow, denormal
/// results become zero; denormal operands keep their values.
/// Start no team meanwhile: new threads would inherit the mode, and keep it for the host.
class FloatingPointMode {
 public:
  FloatingPointMode(const FloatingPointMode&) = delete;
  FloatingPointMode& operator=(const FloatingPointMode&) = delete;
#if defined(__x86_64__)
  FloatingPointMode() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK | _MM_FLUSH_ZERO_ON); }
  ~FloatingPointMode() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#else
  FloatingPointMode() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~FloatingPointMode() { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_{};
#endif
};

/// A thread's place in its team. The default is a thread that works alone.
struct Member {
  int rank = 0;
  int size = 1;

  /// This member's share of `count` items runs from begin(count) up to end(count).
  [[nodiscard]] std::int64_t begin(std::int64_t count) const { return count * rank / size; }
  [[nodiscard]] std::int64_t end(std::int64_t count) const { return count * (rank + 1) / size; }

  void wait_for_team() const {
    if (size > 1) {
#pragma omp barrier
    }
  }
};

/// How many threads are worth waking for work that costs as much as reading this many rows.
[[nodiscard]] inline int useful_threads(int threads, std::int64_t rows) {
  constexpr std::int64_t rows_per_thread = 16384;
  return static_cast<int>(std::clamp<std::int64_t>(rows / rows_per_thread, 1, threads));
}

/// Calls work(Member) on each thread of a team of at most this size. `work` must not throw.
template <class Work>
void run_team(int threads, const Work& work) {
  if (threads == 1) {
    const FloatingPointMode mode;
    work(Member{});
    return;
  }
#pragma omp parallel num_threads(threads)
  {
    const FloatingPointMode mode;
    work(Member{omp_get_thread_num(), omp_get_num_threads()});
  }
}

}  // namespace epsqcd::fast
