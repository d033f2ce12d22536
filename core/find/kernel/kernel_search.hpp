// The low spectrum of Q: finder and certifiers, put together (section 5).
#pragma once

#include <optional>

#include "core/certify/kernel/modes.hpp"
#include "core/find/kernel/kernel_finder.hpp"

namespace epsqcd {

template <class Real>
struct CertifiedKernel {
  Established<KernelModes<Real>> modes;
  Established<KernelGap> gap;  ///< above the modes
};

/// An edge between the modes and `next` that leaves the certifier enough room.
[[nodiscard]] inline double proposed_edge(double reach, double next) {
  // The degree of the sign function falls with the edge, and the steps of the certificate rise.
  constexpr double least_share_of_gap = 0.25;
  constexpr double least_share_of_next = 0.9;
  return std::sqrt(
      std::max(std::lerp(reach * reach, next * next, least_share_of_gap), least_share_of_next * next * next));
}

/// Keeps the search for low modes of Q and what was certified, so that each request builds on the earlier
/// ones.
template <class Real>
class KernelSearch {
 public:
  /// Bounds the norm of Q. `start` may hold the vectors of an earlier search; they are not trusted.
  explicit KernelSearch(Context<Real>& context, KernelStart start = {});

  /// Undecided if the gap cannot be certified.
  [[nodiscard]] CertifiedKernel<Real> certify(const KernelRequest& request);

  [[nodiscard]] const Established<KernelNorm>& norm() const { return norm_; }
  [[nodiscard]] const std::shared_ptr<const RoughModes>& rough() const { return finder_.rough(); }
  [[nodiscard]] Block guards(int modes) const { return finder_.guards(modes); }

 private:
  Context<Real>* context_;
  Established<KernelNorm> norm_;
  KernelFinder<Real> finder_;
  std::optional<Established<KernelGap>> gap_;
};

}  // namespace epsqcd
