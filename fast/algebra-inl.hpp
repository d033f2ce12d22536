// The block algebra on sites of one panel. Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

template <class P, class T = typename P::Real>
void combine_sites(const Row<T>& a, T* y, const Row<T>& b, const T* x, Sites sites) {
  const P y_factor = load<P>(a.data());
  const P x_factor = load<P>(b.data());
  for (std::int64_t row = site_rows * sites.begin; row < site_rows * sites.end; ++row) {
    const std::int64_t at = row * P::lanes;
    store(product_plus(y_factor, load<P>(y + at), multiply(x_factor, load<P>(x + at))), y + at);
  }
}

/// Keeps a site in 12 registers: the sums with the real parts of the factors, and with the imaginary parts.
template <class P, class T = typename P::Real>
void add_product_sites(T* y, std::span<const Quads<const T>> basis, const T* factors, Sites sites) {
  for (std::int64_t site = sites.begin; site < sites.end; ++site) {
    T* const rows = y + site_rows * P::lanes * site;
    prefetch<site_rows * P::lanes>(rows);
    std::array<P, site_rows> real{};
    std::array<P, site_rows> imaginary{};
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) real[r] = imaginary[r] = broadcast<P>(0);
    const T* factor = factors;
    for (const Quads<const T>& column : basis) {
      const P real_factor = load<P>(factor);
      const P imaginary_factor = load<P>(factor + P::lanes);
      factor += 2 * P::lanes;
      const T* const quads = column.data + site_rows * site * column.stride;
      EPSQCD_UNROLL
      for (int r = 0; r < site_rows; ++r) {
        const P value = broadcast_quad<P>(quads + r * column.stride);
        real[r] = product_plus(real_factor, value, real[r]);
        imaginary[r] = product_plus(imaginary_factor, value, imaginary[r]);
      }
    }
    EPSQCD_UNROLL
    for (int r = 0; r < site_rows; ++r) {
      const P product = product_plus(swapped<1>(imaginary[r]), signs<P, -1, 1, -1, 1>(), real[r]);
      store(add(load<P>(rows + r * P::lanes), product), rows + r * P::lanes);
    }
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

template <class P, class T = typename P::Real>
void gram_piece(const std::array<const T*, gram_columns>& a, std::int64_t stride, const T* b, Sites piece,
                double* sums) {
  alignas(64) std::array<std::array<double, P::lanes>, 2 * gram_columns> lanes{};
  for (std::int64_t chunk = piece.begin; chunk < piece.end; chunk += chunk_sites) {
    std::array<P, 2 * gram_columns> products{};
    EPSQCD_UNROLL
    for (P& product : products) product = broadcast<P>(0);
    const std::int64_t end = site_rows * std::min(chunk + chunk_sites, piece.end);
    for (std::int64_t row = site_rows * chunk; row < end; ++row) {
      const P right = load<P>(b + row * P::lanes);
      const P crossed = swapped<1>(right);
      EPSQCD_UNROLL
      for (int i = 0; i < gram_columns; ++i) {
        const P left = broadcast_quad<P>(a[i] + row * stride);
        products[2 * i] = product_plus(left, right, products[2 * i]);
        products[2 * i + 1] = product_plus(left, crossed, products[2 * i + 1]);
      }
    }
    EPSQCD_UNROLL
    for (int i = 0; i < 2 * gram_columns; ++i) add_to_doubles(products[i], lanes[i].data());
  }
  for (int j = 0; j < P::lanes / quad; ++j) {
    for (int i = 0; i < gram_columns; ++i) {
      const double* const crossed = &lanes[2 * i + 1][quad * j];
      sums[2 * (gram_columns * j + i)] = quad_sum(&lanes[2 * i][quad * j]);
      sums[2 * (gram_columns * j + i) + 1] = (crossed[0] - crossed[1]) + (crossed[2] - crossed[3]);
    }
  }
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
