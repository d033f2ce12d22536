// The low spectrum of Q and the sign function: finder and certifiers, put together (section 5).
#pragma once

#include <optional>

#include "core/spectrum/kernel_modes.hpp"

namespace epsqcd {

template <class Real>
struct CertifiedKernel {
  KernelModes<Real> modes;
  KernelGap gap;  ///< above the modes
};

/// Keeps the search for low modes of Q and what was certified, so that each request builds on the earlier
/// ones.
template <class Real>
class KernelSearch {
 public:
  /// Bounds the norm of Q. `start` may hold the vectors of an earlier search; they are not trusted.
  explicit KernelSearch(Context<Real>& context, Block start = {});

  /// Undecided if the gap cannot be certified.
  [[nodiscard]] CertifiedKernel<Real> certify(const KernelRequest& request);

  [[nodiscard]] const Block& vectors() const { return finder_.block(); }

 private:
  Context<Real>* context_;
  double norm_;
  KernelFinder<Real> finder_;
  std::optional<KernelGap> gap_;
};

}  // namespace epsqcd
