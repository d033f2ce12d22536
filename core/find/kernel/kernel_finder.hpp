// Finds low modes of Q (section 5.1). Nothing here is a promise; core/certify/kernel certifies the result.
#pragma once

#include <vector>

#include "core/certify/candidates.hpp"
#include "core/context.hpp"

namespace epsqcd {

/// Which modes to find. The number is the cheapest one from `least` to `most` that ends at a gap.
struct KernelRequest {
  int least = 0;
  int most = 0;
  /// How often the sign function will be applied to one field; it decides whether more modes pay.
  double sign_applications = 0;
  double residual = 0;  ///< the target for |(Q - nu) u|; the finder stops earlier if rounding prevents it
};

/// Minimises the Ritz functional of Q^2 over a block. Each step filters the block by a Chebyshev polynomial,
/// applied to the residuals in the search precision, so that the result is as good as full precision allows.
template <class Real>
class KernelFinder {
 public:
  /// `norm` bounds Q. The search starts from `start`, filled up with random vectors.
  KernelFinder(Context<Real>& context, double norm, Block start = {});

  /// Continues from the block of the last call. Undecided if no gap is found or the search stalls.
  [[nodiscard]] KernelCandidate<Real> find(const KernelRequest& request);

  /// Adds random vectors and filters them, for when a candidate could not be certified. A start from Lanczos
  /// steps, which may have missed a whole part of a cluster, is replaced.
  void widen();

  /// All vectors of the search, guards included.
  [[nodiscard]] const Block& block() const { return vectors_; }

 private:
  void grow(int size);
  /// The number of leading vectors whose residuals are below the last target.
  [[nodiscard]] int converged() const;
  void rayleigh_ritz();
  /// Filters the vectors from `first` up to `end`, so that those below the cut gain this factor.
  void filter(int first, int end, int cut, double gain);
  [[nodiscard]] int choose_cut(const KernelRequest& request) const;
  [[nodiscard]] bool too_narrow(int cut, const KernelRequest& request) const;
  [[nodiscard]] KernelCandidate<Real> candidate(int cut) const;

  Context<Real>* context_;
  double norm_;
  bool from_lanczos_ = false;
  double target_ = 0;  ///< for the residuals of Q^2
  int size_ = 0;
  int steps_since_growth_ = 0;
  Block vectors_;
  Block residuals_;              ///< of Q^2, normalised; not kept between searches
  std::vector<double> squares_;  ///< Ritz values of Q^2, rising
  std::vector<double> errors_;   ///< norms of the residuals
};

}  // namespace epsqcd
