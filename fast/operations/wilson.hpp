// The kernel Q, and Chebyshev series in its square.
#pragma once

#include <mutex>

#include "core/lattice/kernel_terms.hpp"
#include "fast/scheduling/halo.hpp"

namespace epsqcd::fast {

/// Q in one precision. It refers to the context and the strips, which must outlive it.
template <class T>
class Wilson {
 public:
  Wilson(const Context& context, const Strips& strips, const KernelTerms& terms, double s);

  [[nodiscard]] const Rounding& rounding() const { return rounding_; }

  /// Backend::kernel and Backend::series, for checked arguments.
  [[nodiscard]] Block kernel(const Block& block) const;
  [[nodiscard]] Block series(const KernelSeries<double>& series, const Block& block,
                             Table<double>* step_errors) const;

 private:
  class Recursion;

  /// Makes the links for folded panels, unless they exist.
  void fold_links() const;
  /// Q on a strip of a panel. in(i) is the start of strip i of the input.
  template <class In>
  [[nodiscard]] Sweep<T> sweep(int strip, const Panel<T>& panel, const In& in, T* out) const;
  /// This member's share of Q on some strips of a batch.
  void apply(Member member, std::span<const int> strips, std::span<const Panel<T>> in,
             std::span<const Panel<T>> out, Halo<T>* halo) const;

  const Context& context_;
  const Strips& strips_;
  Pool::Buffer links_;
  mutable Pool::Buffer folded_links_;
  mutable std::mutex folding_;
  T diagonal_;
  double norm_limit_;
  Rounding rounding_;
};

}  // namespace epsqcd::fast
