// Q and the Clenshaw step on a strip of one panel. Included once for each instruction set, by kernels.cpp.
//
// core/lattice/kernel_bounds.hpp counts the roundings of exactly this order of operations.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// One spin of a site, as [colour][re, im].
inline constexpr int spin_reals = 6;
template <class P>
using Colours = std::array<P, spin_reals>;

/// The entry of gamma_mu in the row of an upper spin, which is a power of i, as it acts on reals: part `Part`
/// of the product is `sign` times part `other_part` of the lower spin `other_spin`.
template <int Mu, int Spin, int Part>
struct Gamma {
  static constexpr GammaEntry entry = gamma_matrices[Mu][Spin];
  static constexpr bool real = entry.value.imag() == 0;
  static constexpr int other_spin = entry.column;
  static constexpr int other_part = real ? Part : 1 - Part;
  static constexpr int sign = static_cast<int>(entry.value.real() + (2 * Part - 1) * entry.value.imag());

  /// Where the two reals of a colour are in a site.
  static constexpr int upper(int colour) { return spin_reals * Spin + 2 * colour + Part; }
  static constexpr int lower(int colour) { return spin_reals * other_spin + 2 * colour + other_part; }
};

/// A real of the upper half of (1 - Step gamma) psi.
template <class G, int Step, class P, class T>
HWY_INLINE P projected(const T* psi, int colour) {
  return add_signed<-Step * G::sign>(load<P>(psi + P::lanes * G::upper(colour)),
                                     load<P>(psi + P::lanes * G::lower(colour)));
}

/// One upper spin of (1 - gamma) U psi for Step = 1, and of (1 + gamma) U^+ psi for Step = -1. It takes ten
/// registers, and its six sums do not wait for each other.
template <int Mu, int Spin, int Step, int Fold, class P, class T>
HWY_INLINE Colours<P> hop(const T* link, const T* psi) {
  link = opaque(link);
  const auto entry = [link](int row, int column) {
    return link + Fold * (Step > 0 ? 6 * row + 2 * column : 6 * column + 2 * row);
  };
  Colours<P> sums{};
  EPSQCD_UNROLL
  for (int k = 0; k < 3; ++k) {
    const P re = pinned(projected<Gamma<Mu, Spin, 0>, Step, P>(psi, k));
    const P im = pinned(projected<Gamma<Mu, Spin, 1>, Step, P>(psi, k));
    EPSQCD_UNROLL
    for (int c = 0; c < 3; ++c) {
      const P u = load_repeated<Fold, P>(entry(c, k));
      sums[2 * c] = pinned(k == 0 ? multiply(u, re) : product_plus(u, re, sums[2 * c]));
      sums[2 * c + 1] = pinned(k == 0 ? multiply(u, im) : product_plus(u, im, sums[2 * c + 1]));
    }
    EPSQCD_UNROLL
    for (int c = 0; c < 3; ++c) {
      const P u = load_repeated<Fold, P>(entry(c, k) + Fold);
      sums[2 * c] = pinned(product_signed<-Step>(u, im, sums[2 * c]));
      sums[2 * c + 1] = pinned(product_signed<Step>(u, re, sums[2 * c + 1]));
    }
  }
  return sums;
}

/// Adds one real of both hops to the upper spin and, times gamma5, to the lower one. The first sets them.
template <class G, bool First, class P, class T>
HWY_INLINE void add_hops(T* sums, int colour, P forward, P backward) {
  T* const upper = sums + P::lanes * G::upper(colour);
  T* const lower = sums + P::lanes * G::lower(colour);
  const P sum = add(forward, backward);
  const P difference = G::sign > 0 ? subtract(forward, backward) : subtract(backward, forward);
  store(First ? sum : add(sum, load<P>(upper)), upper);
  store(First ? difference : add(difference, load<P>(lower)), lower);
}

/// The operands of one direction at one site.
template <class T>
struct Hops {
  const T* link;
  const T* ahead;
  const T* link_behind;
  const T* behind;
};

template <int Mu, int Spin, int Fold, class P, class T>
HWY_INLINE void add_spin(T* sums, const Hops<T>& hops) {
  const Colours<P> forward = hop<Mu, Spin, 1, Fold, P>(hops.link, hops.ahead);
  const Colours<P> backward = hop<Mu, Spin, -1, Fold, P>(hops.link_behind, hops.behind);
  sums = opaque(sums);
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    add_hops<Gamma<Mu, Spin, 0>, Mu == 0>(sums, c, forward[2 * c], backward[2 * c]);
    add_hops<Gamma<Mu, Spin, 1>, Mu == 0>(sums, c, forward[2 * c + 1], backward[2 * c + 1]);
  }
}

/// Adds both hops of a direction to the sums of a site. `link_at` counts reals from the strip's first link.
template <int Mu, int Fold, class P, class T>
HWY_INLINE void add_direction(T* sums, const Sweep<T>& sweep, std::ptrdiff_t link_at, const T* ahead,
                              const T* behind) {
  const Hops<T> hops{sweep.links[Mu] + link_at, opaque(ahead), sweep.links_behind[Mu] + link_at,
                     opaque(behind)};
  add_spin<Mu, 0, Fold, P>(sums, hops);
  add_spin<Mu, 1, Fold, P>(sums, hops);
}

/// Adds a clover block times two spins to their sums. The product is summed by itself, in twelve registers.
template <int Fold, class P, class T>
HWY_INLINE void add_clover_block(T* sums, const T* block, const T* psi) {
  constexpr int size = 6;
  std::array<P, 2 * size> product{};
  EPSQCD_UNROLL
  for (int k = 0; k < size; ++k) {
    block = opaque(block);
    const P re = pinned(load<P>(psi + P::lanes * 2 * k));
    const P im = pinned(load<P>(psi + P::lanes * (2 * k + 1)));
    const auto entry = [block, k](int row) {
      const int low = std::min(row, k);
      const int above = low * (2 * size - low - 3) / 2 + std::max(row, k) - 1;
      return block + Fold * (row == k ? k : size + 2 * above);
    };
    EPSQCD_UNROLL
    for (int r = 0; r < size; ++r) {
      const P a = load_repeated<Fold, P>(entry(r));
      product[2 * r] = pinned(k == 0 ? multiply(a, re) : product_plus(a, re, product[2 * r]));
      product[2 * r + 1] = pinned(k == 0 ? multiply(a, im) : product_plus(a, im, product[2 * r + 1]));
    }
    EPSQCD_UNROLL
    for (int r = 0; r < size; ++r) {
      if (r == k) continue;
      const P a = load_repeated<Fold, P>(entry(r) + Fold);
      P& real = product[2 * r];
      P& imaginary = product[2 * r + 1];
      real = pinned(r < k ? product_taken(a, im, real) : product_plus(a, im, real));
      imaginary = pinned(r < k ? product_plus(a, re, imaginary) : product_taken(a, re, imaginary));
    }
  }
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * size; ++i)
    store(add(product[i], load<P>(sums + P::lanes * i)), sums + P::lanes * i);
}

/// The site at the edge of a folded plane, with its lanes where a hop across that edge needs them. `inward`
/// leads to the next site from the edge. The result is in `room`, unless no lane has to move.
template <int Fold, class P, class T>
HWY_INLINE const T* wrapped(const Wrap<T>* wrap, const T* edge, [[maybe_unused]] std::ptrdiff_t inward,
                            [[maybe_unused]] T* room) {
  if constexpr (Fold > 1) {
    if (wrap == nullptr) return edge;
    const typename P::Tag tag;
    if (wrap->uneven) {
      const auto further = hn::Gt(hn::LoadU(tag, wrap->further.data()), hn::Zero(tag));
      for (int at = 0; at < site_reals * P::lanes; at += P::lanes)
        store(P{hn::IfThenElse(further, hn::LoadU(tag, edge + inward + at), hn::LoadU(tag, edge + at))},
              room + at);
      edge = room;
    }
    // A shuffle within 16 bytes is four times as fast on AMD's cores.
    if constexpr (Fold * sizeof(T) <= 16) {
      const hn::Repartition<std::uint8_t, typename P::Tag> byte_tag;
      const auto bytes = hn::LoadU(byte_tag, wrap->bytes.data());
      EPSQCD_UNROLL
      for (int at = 0; at < site_reals * P::lanes; at += P::lanes) {
        const auto moved = hn::TableLookupBytes(hn::BitCast(byte_tag, hn::LoadU(tag, edge + at)), bytes);
        store(P{hn::BitCast(tag, moved)}, room + at);
      }
    } else {
      const auto lanes = hn::SetTableIndices(tag, wrap->lanes.data());
      EPSQCD_UNROLL
      for (int at = 0; at < site_reals * P::lanes; at += P::lanes)
        store(P{hn::TableLookupLanes(hn::LoadU(tag, edge + at), lanes)}, room + at);
    }
    return room;
  }
  return edge;
}

/// Asks for the next site's share of a stream.
template <int Reals, class T>
HWY_INLINE void prefetch(const T* site) {
  constexpr int bytes = Reals * sizeof(T);
  EPSQCD_UNROLL
  for (int offset = 0; offset < bytes; offset += 64)
    __builtin_prefetch(reinterpret_cast<const char*>(site) + std::max(768, bytes) + offset);
}

/// Completes Q on the site that starts at real `at` of the strip, does the step's algebra if there is one,
/// and stores the result. Returns the sum of its squares.
template <bool Step, class P, class T>
HWY_INLINE P finish_site(const Sweep<T>& sweep, std::ptrdiff_t at, const T* sums) {
  sums = opaque(sums);
  const T* const in = opaque(sweep.in + at);
  T* const out = opaque(sweep.out + at);
  const T* const source = Step ? opaque(sweep.source + at) : nullptr;
  const T* const last = Step ? opaque(sweep.last + at) : nullptr;
  const P diagonal = broadcast<P>(sweep.diagonal);
  const P alpha = broadcast<P>(sweep.alpha);
  const P beta = broadcast<P>(sweep.beta);
  const P coefficient = Step ? load<P>(sweep.coefficient) : alpha;
  std::array<P, 4> squares{};
  EPSQCD_UNROLL
  for (int r = 0; r < site_reals; ++r) {
    const int i = P::lanes * r;
    P value = r < site_reals / 2 ? product_plus(diagonal, load<P>(in + i), load<P>(sums + i))
                                 : product_taken(diagonal, load<P>(in + i), load<P>(sums + i));
    if constexpr (Step) {
      const P rest = product_minus(coefficient, load<P>(source + i), load<P>(out + i));
      value = product_plus(alpha, value, product_taken(beta, load<P>(last + i), rest));
    }
    store(value, out + i);
    squares[r % 4] = pinned(r < 4 ? multiply(value, value) : product_plus(value, value, squares[r % 4]));
  }
  return add(add(squares[0], squares[1]), add(squares[2], squares[3]));
}

template <class P, int Fold, class T = typename P::Real>
void sweep_strip(const Sweep<T>& sweep) {
  // All distances are in reals.
  constexpr int site = site_reals * P::lanes;
  constexpr int link = link_reals * Fold;
  const std::ptrdiff_t line = std::ptrdiff_t{site} * sweep.line_sites;
  const std::ptrdiff_t end = std::ptrdiff_t{site} * sweep.sites;
  // The sums of a site do not fit in the registers.
  alignas(64) std::array<T, 3 * site> room;
  T* const sums = room.data();
  T* const room_ahead = sums + site;
  T* const room_behind = room_ahead + site;
  if (sweep.squares != nullptr) store(broadcast<P>(0), sweep.squares);
  for (std::ptrdiff_t start = 0, index = 0, x_link = 0; start < end; start += line, x_link += link) {
    for (std::ptrdiff_t x = 0; x < line; x += site, x_link += link, ++index) {
      const std::ptrdiff_t at = start + x;
      const T* const in = sweep.in + at;
      if (sweep.prefetch) prefetch<site>(sweep.ahead[2] + at);
      add_direction<0, Fold, P>(
          sums, sweep, x_link,
          x + site < line ? in + site : wrapped<Fold, P>(sweep.wraps_ahead[0], in - x, site, room_ahead),
          x > 0 ? in - site : wrapped<Fold, P>(sweep.wraps_behind[0], in + line - site, -site, room_behind));
      if (sweep.prefetch) prefetch<site>(sweep.out + at);
      add_direction<1, Fold, P>(
          sums, sweep, link * index,
          start + line < end ? in + line
                             : wrapped<Fold, P>(sweep.wraps_ahead[1], sweep.ahead[0] + x, line, room_ahead),
          start > 0 ? in - line
                    : wrapped<Fold, P>(sweep.wraps_behind[1], sweep.behind[0] + x, -line, room_behind));
      if (sweep.prefetch && sweep.source != nullptr) prefetch<site>(sweep.source + at);
      add_direction<2, Fold, P>(sums, sweep, link * index, sweep.ahead[1] + at, sweep.behind[1] + at);
      if (sweep.prefetch && sweep.source == nullptr) {
        prefetch<link>(sweep.links[0] + x_link);
        for (int mu = 1; mu < 4; ++mu) prefetch<link>(sweep.links[mu] + link * index);
      }
      add_direction<3, Fold, P>(sums, sweep, link * index, sweep.ahead[2] + at, sweep.behind[2] + at);
      if (sweep.clover != nullptr) {
        for (int half = 0; half < 2; ++half) {
          add_clover_block<Fold, P>(opaque(sums + site / 2 * half),
                                    sweep.clover + clover_reals / 2 * Fold * (2 * index + half),
                                    in + site / 2 * half);
        }
      }
      const P squares = sweep.source != nullptr ? finish_site<true, P>(sweep, at, sums)
                                                : finish_site<false, P>(sweep, at, sums);
      if (sweep.squares != nullptr) {
        const P weight = load_repeated<Fold, P>(sweep.weights + Fold * index);
        store(product_plus(weight, squares, load<P>(sweep.squares)), sweep.squares);
      }
    }
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
