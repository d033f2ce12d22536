// The kernel Q, and Chebyshev series in its square.
#pragma once

#include <mutex>

#include "fast/operations/folded_kernel.hpp"

namespace epsqcd::fast {

/// Applying Q to a site of a panel costs as much as reading this many rows.
inline constexpr std::int64_t sweep_rows = 96;

/// Q in one precision. It refers to the context and to `plain`, which must outlive it.
template <class T>
class Wilson {
 public:
  Wilson(const Context& context, const FoldedKernel<double>& plain, const KernelSizes& sizes, double s);

  [[nodiscard]] const Rounding& rounding() const { return rounding_; }

  /// Backend::kernel and Backend::series, for checked arguments.
  [[nodiscard]] Block kernel(const Block& block) const;
  [[nodiscard]] Block series(const KernelSeries<double>& series, const Block& block,
                             Table<double>* step_errors) const;

 private:
  /// Makes it when it is first needed.
  [[nodiscard]] const FoldedKernel<T>& folded(const Folding& folding) const;
  void apply(const PanelGroup& group, const std::vector<const T*>& in, const std::vector<T*>& out) const;

  const Context& context_;
  const FoldedKernel<double>& plain_;
  mutable std::array<std::unique_ptr<FoldedKernel<T>>, fold_count> folded_;
  mutable std::mutex mutex_;
  double norm_limit_;
  Rounding rounding_;
};

}  // namespace epsqcd::fast
