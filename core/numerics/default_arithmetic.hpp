// The floating-point mode that the error analysis assumes.
#pragma once

#include <cfenv>

namespace epsqcd {

/// While it lives, its thread rounds to nearest and traps nothing. The host's mode is then restored.
class DefaultArithmetic {
 public:
  DefaultArithmetic() {
    std::feholdexcept(&saved_);
    std::fesetround(FE_TONEAREST);
  }
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;
  ~DefaultArithmetic() { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_{};
};

}  // namespace epsqcd
