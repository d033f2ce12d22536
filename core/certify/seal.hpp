// The only way to make an Established.
//
// Only the source files of core/certify use it, and verify/ for what a ground truth has shown. A test of the
// include graph holds the library to that.
#pragma once

#include <utility>

#include "core/certify/established.hpp"

namespace epsqcd {

struct Seal {
  template <class Fact>
  [[nodiscard]] static Established<Fact> on(Fact fact) {
    return Established<Fact>(std::make_shared<const Fact>(std::move(fact)));
  }
};

}  // namespace epsqcd
