// The type of everything that holds a bound.
#pragma once

#include <memory>

#include "core/numerics/strict_arithmetic.hpp"

namespace epsqcd {

/// A statement that a certifier has established. Anyone can read and copy it, and no one can change it.
///
/// The plain type `Fact` promises nothing, so certifiers never take one as evidence.
template <class Fact>
class Established {
 public:
  /// The statement that claims nothing, if `Fact` has one.
  Established()
    requires Fact::claims_nothing_by_default
      : fact_(std::make_shared<const Fact>()) {}

  [[nodiscard]] const Fact& operator*() const { return *fact_; }
  [[nodiscard]] const Fact* operator->() const { return fact_.get(); }

 private:
  friend struct Seal;
  explicit Established(std::shared_ptr<const Fact> fact) : fact_(std::move(fact)) {}

  std::shared_ptr<const Fact> fact_;
};

}  // namespace epsqcd
