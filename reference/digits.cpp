#include <epsqcd/reference.hpp>

#include "core/require.hpp"

namespace epsqcd {
namespace {

std::recursive_mutex& precision_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

}  // namespace

DigitsScope::DigitsScope(int digits)
    : lock_(precision_mutex()), previous_(Multiprecision::default_precision()) {
  require_input(digits >= min_digits && digits <= max_digits, "digits must be from {} to {}, not {}",
                min_digits, max_digits, digits);
  Multiprecision::default_precision(digits);
}

DigitsScope::~DigitsScope() { Multiprecision::default_precision(previous_); }

}  // namespace epsqcd
