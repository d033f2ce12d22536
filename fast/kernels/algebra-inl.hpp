// The block algebra on sites of one panel. Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// Whether there are registers for the sums of several panels at once.
template <class P>
constexpr bool several_panels = HWY_TARGET == HWY_AVX3 && sizeof(P) == 64;

/// Asks for a row of a stream some time before it is needed.
template <class T>
HWY_INLINE void prefetch_ahead(const T* row) {
  constexpr int distance = 1536;
  __builtin_prefetch(reinterpret_cast<const char*>(row) + distance);
}

template <class P, class T = typename P::Real>
void combine_sites(const Row<T>& a, T* y, const Row<T>& b, const T* x, Sites sites) {
  const P y_factor = load<P>(a.data());
  const P x_factor = load<P>(b.data());
  for (std::int64_t row = site_rows * sites.begin; row < site_rows * sites.end; ++row) {
    const std::int64_t at = row * P::lanes;
    store(product_plus(y_factor, load<P>(y + at), multiply(x_factor, load<P>(x + at))), y + at);
  }
}

/// Keeps a site of each panel in 12 registers: the sums with the real parts of the factors, and with the
/// imaginary parts.
template <int Panels, class P, class T>
HWY_INLINE void add_product_site(const TargetPanel<T>* targets, std::span<const BasisPanel<T>> basis,
                                 std::int64_t site) {
  std::array<P, Panels * site_rows> real{};
  std::array<P, Panels * site_rows> imaginary{};
  EPSQCD_UNROLL
  for (int i = 0; i < Panels * site_rows; ++i) real[i] = imaginary[i] = broadcast<P>(0);
  std::array<const T*, Panels> factors{};
  EPSQCD_UNROLL
  for (int p = 0; p < Panels; ++p) factors[p] = targets[p].factors;
  for (const BasisPanel<T>& panel : basis) {
    const std::ptrdiff_t lanes = panel.lanes;
    const T* quads = panel.data + site_rows * site * lanes;
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) prefetch_ahead(quads + r * lanes);
    for (const T* const end = quads + quad * panel.columns; quads != end; quads += quad) {
      std::array<P, 2 * Panels> factor{};
      EPSQCD_UNROLL
      for (int p = 0; p < Panels; ++p) {
        factor[2 * p] = load<P>(factors[p]);
        factor[2 * p + 1] = load<P>(factors[p] + P::lanes);
        factors[p] += 2 * P::lanes;
      }
      EPSQCD_UNROLL
      for (int r = 0; r < site_rows; ++r) {
        const P value = broadcast_quad<P>(quads + r * lanes);
        EPSQCD_UNROLL
        for (int p = 0; p < Panels; ++p) {
          const int i = site_rows * p + r;
          real[i] = product_plus(factor[2 * p], value, real[i]);
          imaginary[i] = product_plus(factor[2 * p + 1], value, imaginary[i]);
        }
      }
    }
  }
  EPSQCD_UNROLL
  for (int i = 0; i < Panels * site_rows; ++i) {
    T* const row = targets[i / site_rows].data + P::lanes * (site_rows * site + i % site_rows);
    prefetch_ahead(row);
    const P product = product_plus(swapped<1>(imaginary[i]), signs<P, -1, 1, -1, 1>(), real[i]);
    store(add(load<P>(row), product), row);
  }
}

template <class P, class T = typename P::Real>
void add_product_sites(std::span<const TargetPanel<T>> targets, std::span<const BasisPanel<T>> basis,
                       Sites sites) {
  std::size_t p = 0;
  if constexpr (several_panels<P>) {
    for (; p + 2 <= targets.size(); p += 2) {
      for (auto site = sites.begin; site < sites.end; ++site)
        add_product_site<2, P>(&targets[p], basis, site);
    }
  }
  for (; p < targets.size(); ++p) {
    for (auto site = sites.begin; site < sites.end; ++site) add_product_site<1, P>(&targets[p], basis, site);
  }
}

HWY_INLINE double quad_sum(const double* lanes) { return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]); }

template <class P, class T = typename P::Real>
void dots_piece(const T* a, const T* b, Sites piece, double* sums) {
  alignas(64) std::array<double, P::lanes> lanes{};
  for (std::int64_t chunk = piece.begin; chunk < piece.end; chunk += chunk_sites) {
    const std::int64_t end = site_rows * std::min(chunk + chunk_sites, piece.end) * P::lanes;
    P even = broadcast<P>(0);
    P odd = even;
    for (std::int64_t at = site_rows * chunk * P::lanes; at < end; at += 2 * P::lanes) {
      even = product_plus(load<P>(a + at), load<P>(b + at), even);
      odd = product_plus(load<P>(a + at + P::lanes), load<P>(b + at + P::lanes), odd);
    }
    add_to_doubles(add(even, odd), lanes.data());
  }
  for (int j = 0; j < P::lanes / quad; ++j) sums[j] = quad_sum(&lanes[quad * j]);
}

/// Keeps 8 sums for each panel in registers: with each column of a, those of b and of b with re and im
/// swapped.
template <int Panels, class P, class T>
void gram_panels(const std::array<const T*, gram_columns>& a, std::int64_t stride, const T* const* b,
                 Sites piece, GramSums* sums) {
  constexpr int pairs = Panels * gram_columns;
  alignas(64) std::array<std::array<double, P::lanes>, 2 * pairs> lanes{};
  for (std::int64_t chunk = piece.begin; chunk < piece.end; chunk += chunk_sites) {
    std::array<P, pairs> straight{};
    std::array<P, pairs> crossed{};
    EPSQCD_UNROLL
    for (int i = 0; i < pairs; ++i) straight[i] = crossed[i] = broadcast<P>(0);
    const std::int64_t end = site_rows * std::min(chunk + chunk_sites, piece.end);
    for (std::int64_t row = site_rows * chunk; row < end; ++row) {
      std::array<P, 2 * Panels> right{};
      EPSQCD_UNROLL
      for (int p = 0; p < Panels; ++p) {
        prefetch_ahead(b[p] + row * P::lanes);
        right[2 * p] = load<P>(b[p] + row * P::lanes);
        right[2 * p + 1] = swapped<1>(right[2 * p]);
      }
      EPSQCD_UNROLL
      for (int i = 0; i < gram_columns; ++i) {
        if (i * quad % P::lanes == 0) prefetch_ahead(a[i] + row * stride);
        const P left = broadcast_quad<P>(a[i] + row * stride);
        EPSQCD_UNROLL
        for (int p = 0; p < Panels; ++p) {
          const int pair = gram_columns * p + i;
          straight[pair] = product_plus(left, right[2 * p], straight[pair]);
          crossed[pair] = product_plus(left, right[2 * p + 1], crossed[pair]);
        }
      }
    }
    EPSQCD_UNROLL
    for (int i = 0; i < pairs; ++i) {
      add_to_doubles(straight[i], lanes[2 * i].data());
      add_to_doubles(crossed[i], lanes[2 * i + 1].data());
    }
  }
  constexpr int width = P::lanes / quad;
  std::array<std::array<double, 2 * gram_columns>, Panels * width> products{};
  for (int j = 0; j < Panels * width; ++j) {
    for (int i = 0; i < gram_columns; ++i) {
      const int pair = gram_columns * (j / width) + i;
      const double* const terms = &lanes[2 * pair + 1][quad * (j % width)];
      products[j][2 * i] = quad_sum(&lanes[2 * pair][quad * (j % width)]);
      products[j][2 * i + 1] = (terms[0] - terms[1]) + (terms[2] - terms[3]);
    }
  }
  for (int j = 0; j < Panels * width; ++j) sums[j].add(products[j].data());
}

template <class P, class T = typename P::Real>
void gram_piece(const std::array<const T*, gram_columns>& a, std::int64_t stride, std::span<const T* const> b,
                Sites piece, GramSums* sums) {
  constexpr int panel_sums = P::lanes / quad;
  std::size_t p = 0;
  if constexpr (several_panels<P>) {
    // Four panels go as two and two.
    for (; p + 3 <= b.size() && p + 4 != b.size(); p += 3) {
      gram_panels<3, P>(a, stride, &b[p], piece, sums + panel_sums * p);
    }
    for (; p + 2 <= b.size(); p += 2) gram_panels<2, P>(a, stride, &b[p], piece, sums + panel_sums * p);
  }
  for (; p < b.size(); ++p) gram_panels<1, P>(a, stride, &b[p], piece, sums + panel_sums * p);
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
