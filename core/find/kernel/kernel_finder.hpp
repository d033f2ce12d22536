// Finds low modes of Q (section 5.1). Nothing here is a promise; core/certify/kernel certifies the result.
#pragma once

#include <memory>
#include <vector>

#include "core/certify/candidates.hpp"
#include "core/find/kernel/kernel_costs.hpp"
#include "core/find/kernel/kernel_start.hpp"

namespace epsqcd {

/// What an earlier search has left. It is not trusted.
struct KernelStart {
  Block vectors{};
  RoughModes rough{};
};

/// Minimises the Ritz functional of Q^2 over a block. Each step filters the block by a Chebyshev polynomial,
/// applied to the residuals in the search precision, so that the result is as good as full precision allows.
template <class Real>
class KernelFinder {
 public:
  /// `norm` bounds Q. The search starts from `start`, filled up with random vectors.
  KernelFinder(Context<Real>& context, double norm, KernelStart start = {});

  /// Continues from the block of the last call. Undecided if no gap is found or the search stalls.
  [[nodiscard]] KernelCandidate<Real> find(const KernelRequest& request);

  /// Adds random vectors and filters them, for when a candidate could not be certified. A start from Lanczos
  /// steps, which may have missed a whole part of a cluster, is replaced.
  void widen();

  /// The modes that Lanczos steps gave. There are none once they are in doubt.
  [[nodiscard]] const std::shared_ptr<const RoughModes>& rough() const { return rough_; }

  /// Vectors above the first `modes`, with which a later search could go on even without the rough modes.
  [[nodiscard]] Block guards(int modes) const;

 private:
  /// Finds rough modes, and begins with as many of them as the request needs.
  void start(const KernelRequest& request);
  void grow(int size);
  /// Whether rough modes lie above the block. They then guard it, and no step has to filter them.
  [[nodiscard]] bool guarded() const { return rough_->vectors.size() > size_; }
  /// Where the eigenvalues of Q^2 begin that a filter has to damp.
  [[nodiscard]] double damped_from() const { return guarded() ? rough_->edge : squares_.back(); }
  /// Corrections along the rough modes above the block, for the residuals of the vectors from `first` on,
  /// which it updates.
  [[nodiscard]] Block correct_along_rough(int first);
  /// Makes those corrections alone, to the vectors below the cut.
  void polish(int cut);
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
  std::shared_ptr<const RoughModes> rough_;
  double target_ = 0;  ///< for the residuals of Q^2
  int size_ = 0;
  int steps_since_growth_ = 0;
  Block vectors_;
  Block residuals_;              ///< of Q^2, normalised; not kept between searches
  std::vector<double> squares_;  ///< Ritz values of Q^2, rising
  std::vector<double> errors_;   ///< norms of the residuals
};

}  // namespace epsqcd
