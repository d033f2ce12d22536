// The two ways in which a computation refuses. State the condition positively, so that a NaN fails it.
#pragma once

#include <fmt/format.h>

#include <epsqcd/result.hpp>

namespace epsqcd {

/// Throws InputError unless the condition holds.
template <class... Args>
void require_input(bool holds, fmt::format_string<Args...> message, Args&&... args) {
  if (!holds) throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

/// Throws Undecided unless the condition holds. The public functions turn that into an undecided Certified.
template <class... Args>
void require_premise(bool holds, fmt::format_string<Args...> message, Args&&... args) {
  if (!holds) throw Undecided(fmt::format(message, std::forward<Args>(args)...));
}

/// A result that is undecided for want of digits.
class RoundingLimit : public Undecided {
 public:
  using Undecided::Undecided;
};

/// Throws RoundingLimit unless the condition holds. The message ends with a remedy, and Overlap adds another.
template <class... Args>
void require_precision(bool holds, fmt::format_string<Args...> message, Args&&... args) {
  if (!holds) throw RoundingLimit(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace epsqcd
