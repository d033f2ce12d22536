// Q and the Clenshaw step on lines of one panel. Included once for each instruction set, by kernels.cpp.
//
// core/lattice/kernel_bounds.hpp counts the roundings of exactly this order of operations.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// The three colours of the two spins of one chirality.
template <class P>
using Colours = std::array<P, 3>;

// gamma_mu = (0, A; A^+, 0). For mu = x, y, z, A swaps the lanes of a quad and changes signs, and A^+ = -A.
// For mu = t, A = -1.
template <int Mu, class P>
HWY_INLINE P spin_signs() {
  if constexpr (Mu == 0) return signs<P, 1, -1, 1, -1>();
  if constexpr (Mu == 1) return signs<P, -1, -1, 1, 1>();
  return signs<P, 1, -1, -1, 1>();
}

/// a + Sign A b, with one rounding.
template <int Mu, int Sign, class P>
HWY_INLINE P add_spin_rotated(P a, P b) {
  if constexpr (Mu == 3) {
    return Sign > 0 ? subtract(a, b) : add(a, b);
  } else if constexpr (Sign > 0) {
    return product_plus(swapped<3 - Mu>(b), spin_signs<Mu, P>(), a);
  } else {
    return product_taken(swapped<3 - Mu>(b), spin_signs<Mu, P>(), a);
  }
}

/// The upper half of (1 - gamma) U psi for Step = 1, and of (1 + gamma) U^+ psi for Step = -1.
template <int Mu, int Step, class P, class T>
HWY_INLINE Colours<P> hop(const T* link, const T* psi) {
  Colours<P> half{};
  Colours<P> crossed{};
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    half[c] = add_spin_rotated<Mu, -Step>(load<P>(psi + c * P::lanes), load<P>(psi + (3 + c) * P::lanes));
    crossed[c] = swapped<1>(half[c]);
  }
  constexpr int next_row = Step > 0 ? 6 : 2;
  constexpr int next = Step > 0 ? 2 : 6;
  Colours<P> result{};
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    const T* u = link + 18 * Mu + next_row * c;
    P sum = multiply(broadcast<P>(u[1]), crossed[0]);
    sum = product_plus(broadcast<P>(u[next + 1]), crossed[1], sum);
    sum = product_plus(broadcast<P>(u[2 * next + 1]), crossed[2], sum);
    sum = product_alternating<Step>(broadcast<P>(u[0]), half[0], sum);
    sum = product_plus(broadcast<P>(u[next]), half[1], sum);
    result[c] = product_plus(broadcast<P>(u[2 * next]), half[2], sum);
  }
  return result;
}

/// Computes an address into a register of its own. Left alone, the compiler repeats base and index in each
/// operand, and Intel's cores split every such instruction in two.
template <class T>
HWY_INLINE T* address(T* base, std::ptrdiff_t offset) {
  T* sum = base + offset;
  asm("" : "+r"(sum));
  return sum;
}

/// From a site to its neighbours in one direction, in reals.
struct Offsets {
  std::ptrdiff_t ahead;
  std::ptrdiff_t behind;
  std::ptrdiff_t link_behind;
};

/// Adds both hops of one direction, times gamma5, to the rows of a site. Direction x comes first and sets
/// them.
template <int Mu, class P, class T>
HWY_INLINE void add_direction(std::array<P, site_rows>& rows, const T* links, const T* in,
                              const Offsets& offsets) {
  const Colours<P> forward = hop<Mu, 1, P>(links, address(in, offsets.ahead));
  const Colours<P> backward =
      hop<Mu, -1, P>(address(links, offsets.link_behind), address(in, offsets.behind));
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    const P sum = add(forward[c], backward[c]);
    const P difference = subtract(backward[c], forward[c]);
    if constexpr (Mu == 0) {
      rows[c] = sum;
      rows[3 + c] = multiply(swapped<3>(difference), spin_signs<0, P>());
    } else {
      rows[c] = add(rows[c], sum);
      rows[3 + c] = add_spin_rotated < Mu, Mu == 3 ? -1 : 1 > (rows[3 + c], difference);
    }
  }
}

/// Asks for one site's share of a stream, some sites before it is needed.
template <int Reals, class T>
HWY_INLINE void prefetch(const T* site) {
  constexpr int bytes = Reals * sizeof(T);
  constexpr int distance = 768;
  EPSQCD_UNROLL
  for (int offset = 0; offset < bytes; offset += 64) {
    __builtin_prefetch(reinterpret_cast<const char*>(site) + distance + offset);
  }
}

template <class P, class T>
HWY_INLINE void sweep_line(const Sweep<T>& sweep, const Line& line, P& squares) {
  constexpr std::ptrdiff_t site_reals = site_rows * P::lanes;
  const auto offsets_to = [](std::ptrdiff_t ahead, std::ptrdiff_t behind) {
    return Offsets{site_reals * ahead, site_reals * behind, site_link_reals * behind};
  };
  const Offsets y = offsets_to(line.forward[0] - line.first, line.backward[0] - line.first);
  const Offsets z = offsets_to(line.forward[1] - line.first, line.backward[1] - line.first);
  const Offsets t = offsets_to(line.forward[2] - line.first, line.backward[2] - line.first);
  const std::ptrdiff_t span = sweep.line_sites - 1;
  const std::ptrdiff_t end = site_reals * (line.first + span);
  const T* links = sweep.links + site_link_reals * std::ptrdiff_t{line.first};
  Offsets x = offsets_to(1, span);
  for (std::ptrdiff_t at = site_reals * line.first; at <= end; at += site_reals) {
    if (at == end) x.ahead = -site_reals * span;
    const T* const in = address(sweep.in, at);
    T* const out = address(sweep.out, at);
    std::array<P, site_rows> rows{};
    prefetch<site_reals>(address(in, t.ahead));
    add_direction<0>(rows, links, in, x);
    prefetch<site_link_reals>(links);
    add_direction<1>(rows, links, in, y);
    prefetch<site_reals>(out);
    add_direction<2>(rows, links, in, z);
    if (sweep.source != nullptr) prefetch<site_reals>(address(sweep.source, at));
    add_direction<3>(rows, links, in, t);
    const P diagonal = broadcast<P>(sweep.diagonal);
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) {
      const P own = load<P>(in + r * P::lanes);
      rows[r] = r < 3 ? product_plus(diagonal, own, rows[r]) : product_taken(diagonal, own, rows[r]);
    }
    if (sweep.source != nullptr) {
      const T* const source = address(sweep.source, at);
      const T* const last = address(sweep.last, at);
      const P coefficient = load<P>(sweep.coefficient);
      EPSQCD_UNROLL
      for (int r = 0; r < site_rows; ++r) {
        P rest = product_minus(coefficient, load<P>(source + r * P::lanes), load<P>(out + r * P::lanes));
        rest = product_taken(broadcast<P>(sweep.beta), load<P>(last + r * P::lanes), rest);
        rows[r] = product_plus(broadcast<P>(sweep.alpha), rows[r], rest);
      }
    }
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) {
      store(rows[r], out + r * P::lanes);
      squares = product_plus(rows[r], rows[r], squares);
    }
    links = address(links, site_link_reals);
    x = offsets_to(1, -1);
  }
}

template <class P, class T = typename P::Real>
void sweep_lines(const Sweep<T>& sweep, std::span<const Line> lines, Row<T>& squares) {
  P sum = broadcast<P>(0);
  for (const Line& line : lines) sweep_line(sweep, line, sum);
  store(sum, squares.data());
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
