// The terms of Q on one site of a panel. Included once for each instruction set, by kernels.cpp.
//
// docs/backends.md counts the roundings of exactly this order of operations.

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

/// Adds the terms of colour k to one upper spin of (1 - gamma) U psi for Step = 1, and of (1 + gamma) U^+ psi
/// for Step = -1. Directions x and z start their sums, and y and t go on with them.
template <int Mu, int Spin, int Step, int Fold, class P, class T>
HWY_INLINE void add_colour(Colours<P>& sums, const T* link, const T* psi, int k) {
  const auto entry = [link, k](int row) {
    return link + Fold * (Step > 0 ? 6 * row + 2 * k : 6 * k + 2 * row);
  };
  const P re = pinned(projected<Gamma<Mu, Spin, 0>, Step, P>(psi, k));
  const P im = pinned(projected<Gamma<Mu, Spin, 1>, Step, P>(psi, k));
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    const P u = load_repeated<Fold, P>(entry(c));
    accumulate(k == 0 && Mu % 2 == 0, sums[2 * c], u, re);
    accumulate(k == 0 && Mu % 2 == 0, sums[2 * c + 1], u, im);
  }
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    const P u = load_repeated<Fold, P>(entry(c) + Fold);
    accumulate<-Step>(sums[2 * c], u, im);
    accumulate<Step>(sums[2 * c + 1], u, re);
  }
}

/// The operands of one direction at one site.
template <class T>
struct Hops {
  const T* link;
  const T* ahead;
  const T* link_behind;
  const T* behind;
};

/// `link_at` counts reals from the strip's first link.
template <int Mu, class T>
HWY_INLINE Hops<T> hops_of(const Sweep<T>& sweep, std::ptrdiff_t link_at, const T* ahead, const T* behind) {
  return {sweep.links[Mu] + link_at, hidden(ahead), sweep.links_behind[Mu] + link_at, hidden(behind)};
}

/// The two hops take turns, so that twelve sums are under way. Three more registers are all that they need.
template <int Mu, int Spin, int Fold, class P, class T>
HWY_INLINE void add_hops(Colours<P>& forward, Colours<P>& backward, Hops<T> hops) {
  hide(hops.link);
  hide(hops.link_behind);
  EPSQCD_UNROLL
  for (int k = 0; k < 3; ++k) {
    add_colour<Mu, Spin, 1, Fold>(forward, hops.link, hops.ahead, k);
    add_colour<Mu, Spin, -1, Fold>(backward, hops.link_behind, hops.behind, k);
  }
}

/// Reals of a site: those of an upper spin, and then those of the lower spin that gamma_mu joins to it.
template <class P>
using TwoSpins = std::array<P, 2 * spin_reals>;

template <int Mu, int Spin>
constexpr int place_in_site(int i) {
  return i < spin_reals ? Gamma<Mu, Spin, 0>::upper(0) + i
                        : spin_reals * (Gamma<Mu, Spin, 0>::other_spin - 1) + i;
}

/// The hops in direction Mu and in the next one, times gamma5, on two spins.
///
/// Hops f ahead and b behind add f + b to the upper spin and conj(v) (f - b) to the lower one, where v is the
/// entry of gamma. The entries of the two directions differ by a factor of i or -i. So the first direction's
/// part is what the second would make of g + g' and i (g' - g), in one order or the other, with g = f (1 + i)
/// / 2 and g' = b (1 - i) / 2. These factors are in its links, and the second direction's products are added
/// straight on.
template <int Mu, int Spin, int Fold, class P, class T>
HWY_INLINE TwoSpins<P> two_directions(const Hops<T>& first, const Hops<T>& second) {
  using Re = Gamma<Mu + 1, Spin, 0>;
  static_assert(Re::real && !Gamma<Mu, Spin, 0>::real && Re::other_spin == Gamma<Mu, Spin, 0>::other_spin);
  Colours<P> g{};
  Colours<P> g_behind{};
  add_hops<Mu, Spin, Fold>(g, g_behind, first);
  Colours<P> sum{};
  Colours<P> turned{};
  EPSQCD_UNROLL
  for (int i = 0; i < spin_reals; ++i) {
    sum[i] = pinned(add(g[i], g_behind[i]));
    turned[i ^ 1] = pinned(i % 2 == 0 ? subtract(g_behind[i], g[i]) : subtract(g[i], g_behind[i]));
  }
  constexpr bool in_order = Re::sign * Gamma<Mu, Spin, 0>::sign > 0;
  Colours<P> f = in_order ? sum : turned;
  Colours<P> b = in_order ? turned : sum;
  add_hops<Mu + 1, Spin, Fold>(f, b, second);
  TwoSpins<P> result{};
  EPSQCD_UNROLL
  for (int i = 0; i < spin_reals; ++i) {
    result[i] = pinned(add(f[i], b[i]));
    result[spin_reals + i] = pinned(Re::sign > 0 ? subtract(f[i], b[i]) : subtract(b[i], f[i]));
  }
  return result;
}

/// Adds a clover block times two spins to their sums. The product is summed by itself, in twelve registers.
template <int Fold, class P, class T>
HWY_INLINE void add_clover_block(T* sums, const T* block, const T* psi) {
  constexpr int size = 6;
  std::array<P, 2 * size> product{};
  EPSQCD_UNROLL
  for (int k = 0; k < size; ++k) {
    hide(block);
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
      accumulate(k == 0, product[2 * r], a, re);
      accumulate(k == 0, product[2 * r + 1], a, im);
    }
    EPSQCD_UNROLL
    for (int r = 0; r < size; ++r) {
      if (r == k) continue;
      const P a = load_repeated<Fold, P>(entry(r) + Fold);
      // Below the diagonal, the entry is the conjugate of the stored one.
      accumulate<1>(product[2 * r + (r < k ? 1 : 0)], a, r < k ? re : im);
      accumulate<-1>(product[2 * r + (r < k ? 0 : 1)], a, r < k ? im : re);
    }
  }
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * size; ++i)
    store(add(product[i], load<P>(sums + P::lanes * i)), sums + P::lanes * i);
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
