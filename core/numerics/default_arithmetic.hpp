// The floating-point mode that the error analysis assumes.
#pragma once

#include <cfenv>

namespace epsqcd {

/// While it lives, its thread rounds to nearest, traps nothing, and gives long double all its digits, which a
/// host may have cut in the x87 control word. The host's mode is then restored.
class DefaultArithmetic {
 public:
  DefaultArithmetic() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;
  ~DefaultArithmetic() { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_{};
};

}  // namespace epsqcd
