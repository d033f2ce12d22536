// The block algebra on stretches of columns. Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// Asks for a stream this many bytes before it is needed.
template <int Distance, class T>
HWY_INLINE void prefetch_ahead(const T* stream) {
  __builtin_prefetch(reinterpret_cast<const char*>(stream) + Distance);
}

template <class P, class T = typename P::Real>
void combine_reals(T a, const T* y, T b, const T* x, T* out, Range reals) {
  const P y_factor = broadcast<P>(a);
  const P x_factor = broadcast<P>(b);
  for (std::int64_t at = reals.begin; at < reals.end; at += P::lanes)
    store(product_plus(y_factor, load<P>(y + at), multiply(x_factor, load<P>(x + at))), out + at);
}

/// Adds the basis times its factors to two vectors of each column. The product is summed by itself.
template <int Columns, class P, class T>
HWY_INLINE void add_product_tile(T* const* y, std::span<const T* const> basis, const T* factors,
                                 std::int64_t at) {
  std::array<P, 2 * Columns> sums{};
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * Columns; ++i) sums[i] = broadcast<P>(0);
  for (const T* const column : basis) {
    prefetch_ahead<256>(column + at);
    P first = load<P>(column + at);
    P second = load<P>(column + at + P::lanes);
    EPSQCD_UNROLL
    for (int j = 0; j < Columns; ++j) {
      const P real = broadcast<P>(factors[3 * j]);
      accumulate<1>(sums[2 * j], real, first);
      accumulate<1>(sums[2 * j + 1], real, second);
    }
    first = swapped(first);
    second = swapped(second);
    hide(factors);
    EPSQCD_UNROLL
    for (int j = 0; j < Columns; ++j) {
      const P imaginary = load_repeated<2, P>(factors + 3 * j + 1);
      accumulate<1>(sums[2 * j], imaginary, first);
      accumulate<1>(sums[2 * j + 1], imaginary, second);
    }
    factors += 3 * Columns;
  }
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * Columns; ++i) {
    T* const to = y[i / 2] + at + P::lanes * (i % 2);
    if (i % 2 == 0) prefetch_ahead<256>(to);
    store(add(load<P>(to), sums[i]), to);
  }
}

template <class P, class T = typename P::Real>
void add_product_reals(std::span<T* const> y, std::span<const T* const> basis, const T* factors,
                       Range reals) {
  static_assert(product_columns == 6 && stretch_reals % (2 * P::lanes) == 0);
  for (std::int64_t at = reals.begin; at < reals.end; at += 2 * P::lanes) {
    const T* run = factors;
    std::size_t j = 0;
    for (; j + 6 <= y.size(); j += 6, run += 3 * 6 * basis.size())
      add_product_tile<6, P>(&y[j], basis, run, at);
    const std::size_t rest = y.size() - j;
    if (rest == 5) add_product_tile<5, P>(&y[j], basis, run, at);
    if (rest == 4) add_product_tile<4, P>(&y[j], basis, run, at);
    if (rest == 3) add_product_tile<3, P>(&y[j], basis, run, at);
    if (rest == 2) add_product_tile<2, P>(&y[j], basis, run, at);
    if (rest == 1) add_product_tile<1, P>(&y[j], basis, run, at);
  }
}

/// A whole vector, or with Half the lower half of one and zeros: with 16 lanes, a piece may end so.
template <bool Half, class P, class T>
HWY_INLINE P load_part(const T* from) {
  if constexpr (Half) {
    std::array<T, P::lanes> lanes{};
    std::copy_n(from, P::lanes / 2, lanes.begin());
    return load<P>(lanes.data());
  } else {
    return load<P>(from);
  }
}

template <class P, class T = typename P::Real>
T dot_piece(const T* a, const T* b, Range sites) {
  const std::int64_t end = site_reals * sites.end;
  P total = broadcast<P>(0);
  for (std::int64_t at = site_reals * sites.begin; at < end;) {
    const std::int64_t chunk_end = std::min<std::int64_t>(at + chunk_terms * P::lanes, end);
    P even = broadcast<P>(0);
    P odd = even;
    for (; at + P::lanes <= chunk_end; at += P::lanes)
      odd = std::exchange(even, product_plus(load<P>(a + at), load<P>(b + at), odd));
    if (site_reals % P::lanes != 0 && at < chunk_end) {
      odd = product_plus(load_part<true, P>(a + at), load_part<true, P>(b + at), odd);
      at = end;
    }
    total = add(total, add(even, odd));
  }
  const std::array<T, 2> sums = pair_sums(total);
  return sums[0] + sums[1];
}

/// For each entry of a tile, the sums of a times b, and of a times b with re and im swapped.
template <class P, int Columns>
using TileSums = std::array<P, 2 * gram_rows * Columns>;

template <bool Half, int Columns, class P, class T>
HWY_INLINE void add_to_tile(TileSums<P, Columns>& sums, const std::array<const T*, gram_rows>& a,
                            const T* const* b, std::int64_t at) {
  std::array<P, gram_rows> left{};
  EPSQCD_UNROLL
  for (int i = 0; i < gram_rows; ++i) left[i] = load_part<Half, P>(a[i] + at);
  EPSQCD_UNROLL
  for (int j = 0; j < Columns; ++j) {
    P right = load_part<Half, P>(b[j] + at);
    EPSQCD_UNROLL
    for (int part = 0; part < 2; ++part) {
      EPSQCD_UNROLL
      for (int i = 0; i < gram_rows; ++i) {
        accumulate<1>(sums[2 * (gram_rows * j + i) + part], left[i], right);
      }
      right = swapped(right);
    }
  }
}

/// Adds the products of one chunk to the totals of a tile, and asks for the next chunk of `stream`.
template <int Columns, class P, class T>
HWY_INLINE void gram_chunk(std::array<const T*, gram_rows> a, const T* const* b, const T* stream, Range reals,
                           T* totals) {
  std::array<const T*, Columns> right{};
  std::copy_n(b, Columns, right.begin());
  TileSums<P, Columns> sums{};
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * gram_rows * Columns; ++i) sums[i] = broadcast<P>(0);
  std::int64_t at = reals.begin;
  for (; at + P::lanes <= reals.end; at += P::lanes) {
    prefetch_ahead<chunk_terms * sizeof(P)>(stream + at);
    add_to_tile<false, Columns>(sums, a, right.data(), at);
  }
  if (site_reals % P::lanes != 0 && at < reals.end) add_to_tile<true, Columns>(sums, a, right.data(), at);
  EPSQCD_UNROLL
  for (int i = 0; i < 2 * gram_rows * Columns; ++i)
    store(add(sums[i], load<P>(totals + P::lanes * i)), totals + P::lanes * i);
}

/// A chunk of the rows stays in the first cache while it meets all the columns.
template <class P, class T = typename P::Real>
void gram_piece(const std::array<const T*, gram_rows>& a, std::span<const T* const> b, Range sites,
                GramSums* sums) {
  constexpr int column_sums = 2 * gram_rows;
  const int columns = static_cast<int>(b.size());
  alignas(64) std::array<T, gram_tiles * gram_columns * column_sums * P::lanes> totals;
  const auto totals_of = [&totals](int j) { return &totals[column_sums * P::lanes * j]; };
  std::fill_n(totals.data(), column_sums * P::lanes * columns, 0);
  const std::int64_t end = site_reals * sites.end;
  for (std::int64_t at = site_reals * sites.begin; at < end; at += chunk_terms * P::lanes) {
    const Range chunk{at, std::min<std::int64_t>(at + chunk_terms * P::lanes, end)};
    int j = 0;
    // Narrower vectors come in halves, which leaves no registers for a second column.
    if constexpr (P::native) {
      for (; j + gram_columns <= columns; j += gram_columns)
        gram_chunk<gram_columns, P>(a, &b[j], a[j / gram_columns % gram_rows], chunk, totals_of(j));
    }
    for (; j < columns; ++j) gram_chunk<1, P>(a, &b[j], a[j % gram_rows], chunk, totals_of(j));
  }
  for (int first = 0; first < columns; first += gram_columns) {
    std::array<double, gram_columns * column_sums> products{};
    for (int i = 0; i < column_sums * std::min(gram_columns, columns - first); i += 2) {
      const std::array<T, 2> straight = pair_sums(load<P>(totals_of(first) + P::lanes * i));
      const std::array<T, 2> crossed = pair_sums(load<P>(totals_of(first) + P::lanes * (i + 1)));
      products[i] = straight[0] + straight[1];
      products[i + 1] = crossed[0] - crossed[1];
    }
    sums[first / gram_columns].add(products.data());
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
