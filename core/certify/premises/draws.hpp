// The random vectors of the certificates on one field, and their budget of failure probability.
#pragma once

#include "core/lattice/digest.hpp"
#include "core/lattice/random.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd {

/// Fresh random vectors for one certificate, and the probability of failure that it may use.
struct Draw {
  RandomStream stream;
  double probability;
};

class Draws {
 public:
  /// `kernel` is the digest of Q.
  Draws(std::uint64_t seed, const Digest& kernel, double budget)
      : seed_(seed), kernel_(kernel), budget_(budget) {}
  /// A copy would spend the budget twice.
  Draws(const Draws&) = delete;
  Draws& operator=(const Draws&) = delete;

  /// The stream is keyed by the seed, Q, the number of the draw and the digest of the claim that it tests. So
  /// nothing in the claim can have been made to suit it.
  ///
  /// Draw n gets the share 8 / ((n + 7)(n + 8)) of the budget, and the shares of all draws add up to 1.
  [[nodiscard]] Draw next(const Digest& claim);

  /// Bounds the sum of the probabilities of all draws so far.
  [[nodiscard]] double spent() const;

 private:
  std::uint64_t seed_;
  Digest kernel_;
  double budget_;
  std::uint64_t count_ = 0;
  Interval spent_ = 0;
};

}  // namespace epsqcd
