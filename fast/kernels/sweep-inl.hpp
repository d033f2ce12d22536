// Q and the Clenshaw step on a strip of one panel. Included once for each instruction set, by kernels.cpp.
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

/// One of the reals of a site's links, in all lanes that belong to that site.
template <bool Folded, class P, class T>
HWY_INLINE P link_real(const T* links, int index) {
  if constexpr (Folded) {
    const T* const row = links + index / quad * P::lanes;
    if (index % quad == 0) return broadcast_in_quads<0, P>(row);
    if (index % quad == 1) return broadcast_in_quads<1, P>(row);
    if (index % quad == 2) return broadcast_in_quads<2, P>(row);
    return broadcast_in_quads<3, P>(row);
  } else {
    return broadcast<P>(links[index]);
  }
}

/// The upper half of (1 - gamma) U psi for Step = 1, and of (1 + gamma) U^+ psi for Step = -1. A hop that
/// `wraps` leaves its part of a folded line, so psi is in the neighbouring quad, and U is too if Step = -1.
template <int Mu, int Step, bool Folded, class P, class T>
HWY_INLINE Colours<P> hop(const T* links, const T* psi, bool wraps) {
  constexpr bool along_fold = Folded && Mu == 0;
  Colours<P> half{};
  Colours<P> crossed{};
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    half[c] = add_spin_rotated<Mu, -Step>(load<P>(psi + c * P::lanes), load<P>(psi + (3 + c) * P::lanes));
    if constexpr (along_fold && Step > 0) half[c] = rotated_quads(half[c], wraps ? 1 : 0);
    crossed[c] = swapped<1>(half[c]);
  }
  constexpr int next_row = Step > 0 ? 6 : 2;
  constexpr int next = Step > 0 ? 2 : 6;
  Colours<P> result{};
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    const int u = 18 * Mu + next_row * c;
    P sum = multiply(link_real<Folded, P>(links, u + 1), crossed[0]);
    sum = product_plus(link_real<Folded, P>(links, u + next + 1), crossed[1], sum);
    sum = product_plus(link_real<Folded, P>(links, u + 2 * next + 1), crossed[2], sum);
    sum = product_alternating<Step>(link_real<Folded, P>(links, u), half[0], sum);
    sum = product_plus(link_real<Folded, P>(links, u + next), half[1], sum);
    result[c] = product_plus(link_real<Folded, P>(links, u + 2 * next), half[2], sum);
    if constexpr (along_fold && Step < 0) result[c] = rotated_quads(result[c], wraps ? -1 : 0);
  }
  return result;
}

/// Computes an address, `offset` bytes on, into a register of its own. Left alone, the compiler repeats base
/// and index in each operand, and Intel's cores split every such instruction in two.
template <class T>
HWY_INLINE T* address(T* base, std::ptrdiff_t offset) {
  using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
  T* sum = reinterpret_cast<T*>(reinterpret_cast<Byte*>(base) + offset);
  asm("" : "+r"(sum));
  return sum;
}

/// Adds both hops of one direction, times gamma5, to the rows of a site. Direction x comes first and sets
/// them.
template <int Mu, bool Folded, class P, class T>
HWY_INLINE void add_direction(std::array<P, site_rows>& rows, const T* links, const T* ahead,
                              const T* links_behind, const T* behind, bool wraps_ahead = false,
                              bool wraps_behind = false) {
  const Colours<P> forward = hop<Mu, 1, Folded, P>(links, ahead, wraps_ahead);
  const Colours<P> backward = hop<Mu, -1, Folded, P>(links_behind, behind, wraps_behind);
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
template <int Bytes, class T>
HWY_INLINE void prefetch(const T* site) {
  constexpr int distance = std::max(768, Bytes);
  EPSQCD_UNROLL
  for (int offset = 0; offset < Bytes; offset += 64) {
    __builtin_prefetch(reinterpret_cast<const char*>(site) + distance + offset);
  }
}

/// Completes Q on the site that starts at byte `at` of the strip, does the step's algebra, and stores the
/// result.
template <bool Folded, class P, class T>
HWY_INLINE void finish_site(const Sweep<T>& sweep, std::ptrdiff_t at, const T* in,
                            std::array<P, site_rows>& rows, P& squares) {
  T* const out = address(sweep.out, at);
  const P diagonal = broadcast<P>(sweep.diagonal);
  EPSQCD_UNROLL
  for (int r = 0; r < site_rows; ++r) {
    const P own = load<P>(in + r * P::lanes);
    rows[r] = r < 3 ? product_plus(diagonal, own, rows[r]) : product_taken(diagonal, own, rows[r]);
  }
  if (sweep.source != nullptr) {
    const T* const source = address(sweep.source, at);
    const T* const last = address(sweep.last, at);
    P coefficient = load<P>(sweep.coefficient);
    if constexpr (Folded) coefficient = broadcast_quad<P>(sweep.coefficient);
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) {
      P rest = product_minus(coefficient, load<P>(source + r * P::lanes), load<P>(out + r * P::lanes));
      rest = product_taken(broadcast<P>(sweep.beta), load<P>(last + r * P::lanes), rest);
      rows[r] = product_plus(broadcast<P>(sweep.alpha), rows[r], rest);
    }
  }
  EPSQCD_UNROLL
  for (int r = 0; r < site_rows; ++r) store(rows[r], out + r * P::lanes);
  if (sweep.squares != nullptr) {
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) squares = product_plus(rows[r], rows[r], squares);
  }
}

template <class P, bool Folded = false, class T = typename P::Real>
void sweep_strip(const Sweep<T>& sweep) {
  // All distances are in bytes, and the sites that share a row count as one.
  constexpr int fold = Folded ? P::lanes / quad : 1;
  constexpr int site = site_rows * P::lanes * sizeof(T);
  constexpr int site_links = fold * site_link_reals * sizeof(T);
  const std::ptrdiff_t line = std::ptrdiff_t{site} * (sweep.line_sites / fold);
  const std::ptrdiff_t line_links = std::ptrdiff_t{site_links} * (sweep.line_sites / fold);
  const std::ptrdiff_t end = std::ptrdiff_t{site} * (sweep.sites / fold);
  P squares = broadcast<P>(0);
  const T* in = sweep.in;
  const T* links = sweep.links;
  for (std::ptrdiff_t at = 0, link_at = 0; at < end;) {
    const std::ptrdiff_t line_end = at + line;
    const T* const line_start = in;
    const T* y_ahead = line_end == end ? sweep.ahead[0] : address(in, line);
    const T* y_behind = at == 0 ? sweep.behind[0] : address(in, -line);
    const T* y_links = at == 0 ? sweep.links_behind[0] : address(links, -line_links);
    const T* x_behind = address(in, line - site);
    const T* x_links = address(links, line_links - site_links);
    do {
      const T* const next = address(in, site);
      std::array<P, site_rows> rows{};
      if (sweep.prefetch) prefetch<site>(address(sweep.ahead[2], at));
      const bool ends_line = at + site == line_end;
      add_direction<0, Folded>(rows, links, ends_line ? line_start : next, x_links, x_behind, ends_line,
                               in == line_start);
      if (sweep.prefetch) prefetch<site_links>(links);
      add_direction<1, Folded>(rows, links, y_ahead, y_links, y_behind);
      if (sweep.prefetch && sweep.source != nullptr) prefetch<site>(address(sweep.out, at));
      add_direction<2, Folded>(rows, links, address(sweep.ahead[1], at),
                               address(sweep.links_behind[1], link_at), address(sweep.behind[1], at));
      if (sweep.prefetch && sweep.source != nullptr) prefetch<site>(address(sweep.source, at));
      add_direction<3, Folded>(rows, links, address(sweep.ahead[2], at),
                               address(sweep.links_behind[2], link_at), address(sweep.behind[2], at));
      finish_site<Folded>(sweep, at, in, rows, squares);
      x_behind = in;
      x_links = links;
      in = next;
      links = address(links, site_links);
      y_ahead = address(y_ahead, site);
      y_behind = address(y_behind, site);
      y_links = address(y_links, site_links);
      at += site;
      link_at += site_links;
    } while (at != line_end);
  }
  if (sweep.squares != nullptr) store(squares, sweep.squares);
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
