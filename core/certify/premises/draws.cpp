#include "core/certify/premises/draws.hpp"

namespace epsqcd {

Draw Draws::next(const Digest& claim) {
  const auto n = static_cast<double>(++count_);
  const double probability = (Interval(budget_) * 8 / (n + 7) / (n + 8)).lower();
  spent_ += probability;
  Hasher hasher("draw");
  hasher.word(seed_);
  hasher.digest(kernel_);
  hasher.word(count_);
  hasher.digest(claim);
  const Digest key = hasher.result();
  return {{.seed = key.front(), .purpose = Purpose::certifying, .offset = key}, probability};
}

double Draws::spent() const { return spent_.upper(); }

}  // namespace epsqcd
