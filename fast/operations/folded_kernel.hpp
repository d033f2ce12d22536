// The links and the clover term in the layout of one folding, and all else that its sweeps share.
#pragma once

#include "core/lattice/kernel_terms.hpp"
#include "fast/memory/columns.hpp"
#include "fast/memory/folding.hpp"
#include "fast/scheduling/schedule.hpp"

namespace epsqcd::fast {

/// It refers to the context, which must outlive it.
template <class T>
class FoldedKernel {
 public:
  /// Without folding.
  FoldedKernel(const Context& context, const KernelTerms& terms, double s);
  /// From one without folding. Each number is rounded at most once.
  FoldedKernel(const FoldedKernel<double>& plain, const Folding& folding);

  [[nodiscard]] const Strips& strips() const { return strips_; }
  /// Of a panel on one site.
  [[nodiscard]] std::int64_t reals() const { return site_reals * folding_.lanes; }
  /// Uninitialised room for this many sites of a panel.
  [[nodiscard]] Pool::Buffer new_sites(std::int64_t sites) const {
    return context_.pool->acquire(sizeof(T) * reals() * sites);
  }
  /// Where a strip starts in a whole panel.
  [[nodiscard]] T* strip_of(const Pool::Buffer& panel, int strip) const {
    return static_cast<T*>(panel.get()) + reals() * strips_[strip].first;
  }

  /// Where a strip of a panel is among the columns of a block. U is T or const T.
  template <class U>
  [[nodiscard]] Lanes<U> lanes(const std::vector<U*>& columns, const PanelGroup& group, int panel,
                               int strip) const {
    const Strip& own = strips_[strip];
    Lanes<U> result{{}, &places_[folding_.lanes * (own.first % plane_sites())], own.sites};
    const std::int64_t plane = own.first / plane_sites() * site_reals * context_.dims[0] * context_.dims[1];
    for (int lane = 0; lane < folding_.lanes; ++lane)
      result.planes[lane] = columns[group.column(panel, lane)] + plane;
    return result;
  }

  /// Q on a strip of a panel. in(i) is the start of strip i of the input.
  template <class In>
  [[nodiscard]] Sweep<T> sweep(int strip, const In& in, T* out) const {
    Sweep<T> result = terms_on(strips_[strip]);
    const std::array<int, 7>& around = strips_[strip].around;
    result.in = in(strip);
    result.out = out;
    for (int i = 0; i < 3; ++i) {
      result.ahead[i] = in(around[Strip::ahead(i)]);
      result.behind[i] = in(around[Strip::behind(i)]);
    }
    result.behind[0] += reals() * (strips_[around[Strip::behind(0)]].sites - dims_[0]);
    return result;
  }

  void run(const Sweep<T>& sweep) const { kernel_(sweep); }

 private:
  template <class>
  friend class FoldedKernel;

  /// All but the links and the clover term.
  FoldedKernel(const Context& context, const Folding& folding, double s);

  [[nodiscard]] std::int64_t plane_sites() const { return std::int64_t{dims_[0]} * dims_[1]; }
  /// The links of a direction have one more layer of sites, behind the folded slab.
  [[nodiscard]] Dims link_dims(int mu) const;
  [[nodiscard]] T* link(int mu, const Dims& at) const;
  [[nodiscard]] T* clover(const Dims& at) const;
  /// Call visit(mu, at) for each link, and visit(at) for each site, on a team.
  template <class Visit>
  void for_links(const Visit& visit) const;
  template <class Visit>
  void for_sites(const Dims& dims, const Visit& visit) const;
  [[nodiscard]] Sweep<T> terms_on(const Strip& strip) const;

  const Context& context_;
  Folding folding_;
  Dims dims_;  ///< of the folded slab
  Strips strips_;
  double s_;
  void (*kernel_)(const Sweep<T>&);
  std::array<Pool::Buffer, 4> links_;
  std::array<std::array<std::int64_t, 4>, 4>
      link_steps_{};  ///< the reals from a link of [mu] to the next along [nu]
  Pool::Buffer clover_;
  std::array<Wrap<T>, 2> wraps_ahead_;
  std::array<Wrap<T>, 2> wraps_behind_;
  std::vector<T> weights_;            ///< for one plane
  std::vector<std::int64_t> places_;  ///< likewise
};

}  // namespace epsqcd::fast
