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
  Colours<P> half;
  Colours<P> crossed;
  EPSQCD_UNROLL
  for (int c = 0; c < 3; ++c) {
    half[c] = add_spin_rotated<Mu, -Step>(load<P>(psi + c * P::lanes), load<P>(psi + (3 + c) * P::lanes));
    crossed[c] = swapped<1>(half[c]);
  }
  constexpr int next_row = Step > 0 ? 6 : 2;
  constexpr int next = Step > 0 ? 2 : 6;
  Colours<P> result;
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

/// Adds both hops of one direction, times gamma5, to the rows of a site. Direction x comes first and sets
/// them.
template <int Mu, class P, class T>
HWY_INLINE void add_direction(std::array<P, site_rows>& rows, const T* links, const T* in, std::int64_t site,
                              std::int64_t ahead, std::int64_t behind) {
  constexpr int site_reals = site_rows * P::lanes;
  const Colours<P> forward = hop<Mu, 1, P>(links + site_link_reals * site, in + site_reals * ahead);
  const Colours<P> backward = hop<Mu, -1, P>(links + site_link_reals * behind, in + site_reals * behind);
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
HWY_INLINE void prefetch(const T* stream, std::int64_t site) {
  constexpr int bytes = Reals * sizeof(T);
  constexpr int distance = 2048;
  const char* address = reinterpret_cast<const char*>(stream + Reals * site) + distance;
  EPSQCD_UNROLL
  for (int offset = 0; offset < bytes; offset += 64) __builtin_prefetch(address + offset, 0, 2);
}

template <class P, class T = typename P::Real>
void sweep_lines(const Sweep<T>& sweep, std::span<const Line> lines, Row<T>& squares) {
  constexpr int site_reals = site_rows * P::lanes;
  const T* const links = sweep.links;
  const T* const in = sweep.in;
  T* const out = sweep.out;
  const T* const source = sweep.source;
  const T* const last = sweep.last;
  const std::int64_t length = sweep.line_sites;
  P sum_of_squares = broadcast<P>(0);
  for (const Line& line : lines) {
    for (std::int64_t x = 0; x < length; ++x) {
      const std::int64_t site = line.first + x;
      std::array<P, site_rows> rows;
      prefetch<site_reals>(in, line.forward[2] + x);
      add_direction<0>(rows, links, in, site, x + 1 < length ? site + 1 : line.first,
                       x > 0 ? site - 1 : site + length - 1);
      prefetch<site_link_reals>(links, site);
      add_direction<1>(rows, links, in, site, line.forward[0] + x, line.backward[0] + x);
      prefetch<site_reals>(out, site);
      add_direction<2>(rows, links, in, site, line.forward[1] + x, line.backward[1] + x);
      if (source != nullptr) prefetch<site_reals>(source, site);
      add_direction<3>(rows, links, in, site, line.forward[2] + x, line.backward[2] + x);

      const std::int64_t at = site_reals * site;
      const P diagonal = broadcast<P>(sweep.diagonal);
      EPSQCD_UNROLL
      for (int r = 0; r < site_rows; ++r) {
        const P own = load<P>(in + at + r * P::lanes);
        rows[r] = r < 3 ? product_plus(diagonal, own, rows[r]) : product_taken(diagonal, own, rows[r]);
      }
      if (source != nullptr) {
        prefetch<site_reals>(last, site);
        const P coefficient = load<P>(sweep.coefficient.data());
        EPSQCD_UNROLL
        for (int r = 0; r < site_rows; ++r) {
          const std::int64_t row = at + r * P::lanes;
          P rest = product_minus(coefficient, load<P>(source + row), load<P>(out + row));
          rest = product_taken(broadcast<P>(sweep.beta), load<P>(last + row), rest);
          rows[r] = product_plus(broadcast<P>(sweep.alpha), rows[r], rest);
        }
      }
      EPSQCD_UNROLL
      for (int r = 0; r < site_rows; ++r) {
        store(rows[r], out + at + r * P::lanes);
        sum_of_squares = product_plus(rows[r], rows[r], sum_of_squares);
      }
    }
  }
  store(sum_of_squares, squares.data());
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
