// Q and the Clenshaw step on a strip of one panel. Included once for each instruction set, by kernels.cpp.
//
// docs/backends.md counts the roundings of exactly this order of operations.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// Sets two spins of the sums of a site to the hops in x and y, and the diagonal.
template <int Spin, int Fold, class P, class T>
HWY_INLINE void start_spins(const Sweep<T>& sweep, const T* in, const Hops<T>& x, const Hops<T>& y, T* sums) {
  const TwoSpins<P> hops = two_directions<0, Spin, Fold, P>(x, y);
  const P diagonal = broadcast<P>(sweep.diagonal);
  hide(sums);
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * spin_reals; ++i) {
    const int place = P::lanes * place_in_site<0, Spin>(i);
    const P own = load<P>(in + place);
    store(i < spin_reals ? product_plus(diagonal, own, hops[i]) : product_taken(diagonal, own, hops[i]),
          sums + place);
  }
}

/// Where the lanes of a vector go at the edge of a folded plane.
template <int Fold, class P, class T>
HWY_INLINE auto lane_order(const Wrap<T>& wrap) {
  // A shuffle within 16 bytes is four times as fast on AMD's cores.
  if constexpr (Fold * sizeof(T) <= 16) {
    return hn::LoadU(hn::Repartition<std::uint8_t, typename P::Tag>(), wrap.bytes.data());
  } else {
    return hn::SetTableIndices(typename P::Tag(), wrap.lanes.data());
  }
}

template <int Fold, class P, class Order>
HWY_INLINE P reordered(P a, Order order) {
  if constexpr (Fold * sizeof(typename P::Real) <= 16) {
    return {
        hn::BitCast(typename P::Tag(), hn::TableLookupBytes(hn::BitCast(hn::DFromV<Order>(), a.all), order))};
  } else {
    return {hn::TableLookupLanes(a.all, order)};
  }
}

/// The site at the edge of a folded plane, with its lanes where a hop across that edge needs them. `inward`
/// leads to the next site from the edge. The result is in `room`, unless no lane has to move.
template <int Fold, class P, class T>
HWY_INLINE const T* wrapped([[maybe_unused]] const Wrap<T>* wrap, const T* edge,
                            [[maybe_unused]] std::ptrdiff_t inward, [[maybe_unused]] T* room) {
  if constexpr (Fold > 1) {
    if (wrap == nullptr) return edge;
    const auto order = lane_order<Fold, P>(*wrap);
    if (wrap->uneven) {
      const auto further = hn::Gt(load<P>(wrap->further.data()).all, broadcast<P>(0).all);
      const T* const next = hidden(edge + inward);
      EPSQCD_UNROLL
      for (int at = 0; at < site_reals * P::lanes; at += P::lanes) {
        const P chosen{hn::IfThenElse(further, load<P>(next + at).all, load<P>(edge + at).all)};
        store(reordered<Fold>(chosen, order), room + at);
      }
    } else {
      EPSQCD_UNROLL
      for (int at = 0; at < site_reals * P::lanes; at += P::lanes)
        store(reordered<Fold>(load<P>(edge + at), order), room + at);
    }
    return room;
  }
  return edge;
}

/// Asks for one site's share of a stream, some sites before it is needed.
template <int Reals, class T>
HWY_INLINE void prefetch(const T* site) {
  constexpr int bytes = Reals * sizeof(T);
  EPSQCD_UNROLL
  for (int offset = 0; offset < bytes; offset += 64)
    __builtin_prefetch(reinterpret_cast<const char*>(site) + std::max(1536, 2 * bytes) + offset);
}

/// Completes Q on two spins of the site that starts at real `at` of the strip, does the step's algebra if
/// there is one, and stores the result.
template <int Spin, int Fold, class P, class T>
HWY_INLINE void finish_spins(const Sweep<T>& sweep, std::ptrdiff_t at, const Hops<T>& z, const Hops<T>& t,
                             const T* sums, const T* weight) {
  constexpr auto place = [](int i) { return P::lanes * place_in_site<2, Spin>(i); };
  TwoSpins<P> values = two_directions<2, Spin, Fold, P>(z, t);
  T* const out = hidden(sweep.out + at);
  hide(sums);
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * spin_reals; ++i) values[i] = pinned(add(values[i], load<P>(sums + place(i))));
  if (sweep.source != nullptr) {
    const T* const source = hidden(sweep.source + at);
    const T* const last = hidden(sweep.last + at);
    const P alpha = broadcast<P>(sweep.alpha);
    const P beta = broadcast<P>(sweep.beta);
    const P coefficient = load<P>(sweep.coefficient);
    EPSQCD_UNROLL
    for (int i = 0; i < 2 * spin_reals; ++i) {
      const P rest = product_minus(coefficient, load<P>(source + place(i)), load<P>(out + place(i)));
      values[i] = pinned(product_plus(alpha, values[i], product_taken(beta, load<P>(last + place(i)), rest)));
    }
  }
  T* const squares = sweep.squares;
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * spin_reals; ++i) store(values[i], out + place(i));
  if (squares == nullptr) return;
  std::array<P, 3> parts{};
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * spin_reals; ++i) accumulate(i < 3, parts[i % 3], values[i], values[i]);
  const P sum = add(add(parts[0], parts[1]), parts[2]);
  store(product_plus(load_repeated<Fold, P>(weight), sum, load<P>(squares)), squares);
}

template <class P, int Fold, class T = typename P::Real>
void sweep_strip(const Sweep<T>& sweep) {
  // All distances are in reals.
  constexpr int site = site_reals * P::lanes;
  constexpr int link = link_reals * Fold;
  constexpr int clover = clover_reals * Fold;
  const std::ptrdiff_t line = std::ptrdiff_t{site} * sweep.line_sites;
  const std::ptrdiff_t end = std::ptrdiff_t{site} * sweep.sites;
  // The sums of a site, and its neighbours from other lanes.
  alignas(64) std::array<T, 5 * site> room;
  T* const sums = room.data();
  // The first application of a step meets the links and the slice ahead, and the second meets the source.
  const T* const stream = sweep.source != nullptr ? sweep.source : sweep.ahead[2];
  const bool prefetch_terms = sweep.prefetch && sweep.source == nullptr;
  if (sweep.squares != nullptr) store(broadcast<P>(0), sweep.squares);
  for (std::ptrdiff_t start = 0, index = 0, x_link = 0; start < end; start += line, x_link += link) {
    for (std::ptrdiff_t x = 0; x < line; x += site, x_link += link, ++index) {
      const std::ptrdiff_t at = start + x;
      const T* const in = sweep.in + at;
      const Hops<T> along_x = hops_of<0>(
          sweep, x_link,
          x + site < line ? in + site : wrapped<Fold, P>(sweep.wraps_ahead[0], in - x, site, sums + site),
          x > 0 ? in - site
                : wrapped<Fold, P>(sweep.wraps_behind[0], in + line - site, -site, sums + 2 * site));
      const Hops<T> along_y = hops_of<1>(
          sweep, link * index,
          start + line < end
              ? in + line
              : wrapped<Fold, P>(sweep.wraps_ahead[1], sweep.ahead[0] + x, line, sums + 3 * site),
          start > 0 ? in - line
                    : wrapped<Fold, P>(sweep.wraps_behind[1], sweep.behind[0] + x, -line, sums + 4 * site));
      prefetch<site>(stream + at);
      start_spins<0, Fold, P>(sweep, hidden(in), along_x, along_y, sums);
      if (sweep.source != nullptr) prefetch<site>(sweep.out + at);
      if (prefetch_terms) {
        prefetch<link>(along_x.link);
        prefetch<link>(along_y.link);
      }
      start_spins<1, Fold, P>(sweep, hidden(in), along_x, along_y, sums);
      for (int half = 0; sweep.clover != nullptr && half < 2; ++half) {
        const T* const block = sweep.clover + clover * index + clover / 2 * half;
        prefetch<clover / 2>(block);
        add_clover_block<Fold, P>(hidden(sums + site / 2 * half), block, hidden(in + site / 2 * half));
      }
      const Hops<T> along_z = hops_of<2>(sweep, link * index, sweep.ahead[1] + at, sweep.behind[1] + at);
      const Hops<T> along_t = hops_of<3>(sweep, link * index, sweep.ahead[2] + at, sweep.behind[2] + at);
      const T* const weight = sweep.weights + Fold * index;
      finish_spins<0, Fold, P>(sweep, at, along_z, along_t, sums, weight);
      if (prefetch_terms) {
        prefetch<link>(along_z.link);
        prefetch<link>(along_t.link);
      }
      finish_spins<1, Fold, P>(sweep, at, along_z, along_t, sums, weight);
    }
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
