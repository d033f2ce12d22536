// Copies between columns and panels, and for the halos between ranks. Included once for each instruction set,
// by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// Lanes are transposed in squares of this size, one in each 16 bytes of the vectors.
template <class P>
constexpr int square_size = std::min<int>(P::lanes, 16 / sizeof(typename P::Real));
template <class P>
using Squares = std::array<P, square_size<P>>;

template <class P>
HWY_INLINE Squares<P> transposed(Squares<P> rows) {
#if HWY_TARGET != HWY_SCALAR
  constexpr int size = square_size<P>;
  const typename P::Tag tag;
  EPSQCD_UNROLL
  for (int round = 1; round < size; round *= 2) {
    const Squares<P> before = rows;
    EPSQCD_UNROLL
    for (int i = 0; i < size / 2; ++i) {
      rows[2 * i] = {hn::InterleaveLower(tag, before[i].all, before[i + size / 2].all)};
      rows[2 * i + 1] = {hn::InterleaveUpper(tag, before[i].all, before[i + size / 2].all)};
    }
  }
#endif
  return rows;
}

/// The square that starts at lane l gets its row from sites[l] + at.
template <class P, class T>
HWY_INLINE P load_rows(const T* const* sites, int at) {
  if constexpr (P::lanes == square_size<P>) {
    return load<P>(*sites + at);
#if EPSQCD_WIDE_X86
  } else {
    using Half = Pack<T, P::lanes / 2>;
    return {hn::Combine(typename P::Tag(), load_rows<Half>(sites + Half::lanes, at).all,
                        load_rows<Half>(sites, at).all)};
#endif
  }
}

template <class P, class T>
HWY_INLINE void store_rows(P rows, T* const* sites, int at) {
  if constexpr (P::lanes == square_size<P>) {
    store(rows, *sites + at);
#if EPSQCD_WIDE_X86
  } else {
    using Half = Pack<T, P::lanes / 2>;
    store_rows(Half{hn::LowerHalf(typename Half::Tag(), rows.all)}, sites, at);
    store_rows(Half{hn::UpperHalf(typename Half::Tag(), rows.all)}, sites + Half::lanes, at);
#endif
  }
}

template <class P, class T = typename P::Real>
void fold_sites(const Lanes<const T>& from, T* to) {
  for (int site = 0; site < from.sites; ++site) {
    std::array<const T*, P::lanes> sites{};
    EPSQCD_UNROLL
    for (int l = 0; l < P::lanes; ++l) {
      const std::int64_t place = from.places[P::lanes * site + l];
      sites[l] = from.planes[l] + (place < 0 ? ~place : place);
    }
    for (int at = 0; at < site_reals; at += square_size<P>) {
      Squares<P> rows{};
      EPSQCD_UNROLL
      for (int i = 0; i < square_size<P>; ++i) rows[i] = load_rows<P>(&sites[i], at);
      rows = transposed<P>(rows);
      EPSQCD_UNROLL
      for (int i = 0; i < square_size<P>; ++i, to += P::lanes) store(rows[i], to);
    }
  }
}

template <class P, class T = typename P::Real>
void unfold_sites(const T* from, const Lanes<T>& to) {
  std::array<T, site_reals> discarded{};
  for (int site = 0; site < to.sites; ++site) {
    std::array<T*, P::lanes> sites{};
    EPSQCD_UNROLL
    for (int l = 0; l < P::lanes; ++l) {
      const std::int64_t place = to.places[P::lanes * site + l];
      sites[l] = place < 0 ? discarded.data() : to.planes[l] + place;
    }
    for (int at = 0; at < site_reals; at += square_size<P>) {
      Squares<P> rows{};
      EPSQCD_UNROLL
      for (int i = 0; i < square_size<P>; ++i, from += P::lanes) rows[i] = load<P>(from);
      rows = transposed<P>(rows);
      EPSQCD_UNROLL
      for (int i = 0; i < square_size<P>; ++i) store_rows(rows[i], &sites[i], at);
    }
  }
}

template <class P, class T = typename P::Real>
void scale_sites(const Row<T>& factors, const T* from, T* to, int sites) {
  const P factor = load<P>(factors.data());
  for (std::ptrdiff_t at = 0; at < std::ptrdiff_t{sites} * site_reals * P::lanes; at += P::lanes)
    store(multiply(factor, load<P>(from + at)), to + at);
}

/// Calls work(Gamma, colour) for each real of the upper half of a site.
template <int Mu, class Work>
HWY_INLINE void for_half_spinor(const Work& work) {
  for (int colour = 0; colour < 3; ++colour) {
    work(Gamma<Mu, 0, 0>(), colour);
    work(Gamma<Mu, 0, 1>(), colour);
    work(Gamma<Mu, 1, 0>(), colour);
    work(Gamma<Mu, 1, 1>(), colour);
  }
}

/// The first stage of a hop, with the same bits.
template <int Mu, int Step, class P, class T>
void project_sites(const T* from, T* to, int sites) {
  for (int site = 0; site < sites; ++site, from += site_reals * P::lanes, to += site_reals / 2 * P::lanes) {
    for_half_spinor<Mu>([from, to]<class G>(G, int colour) HWY_ATTR {
      store(projected<G, Step, P>(from, colour), to + P::lanes * G::upper(colour));
    });
  }
}

/// Gives each half spinor a lower half of zeros. Their signs make a hop add -0, which changes no number.
template <int Mu, int Step, class P, class T>
void expand_sites(const T* from, T* to, int sites) {
  for (int site = 0; site < sites; ++site, from += site_reals / 2 * P::lanes, to += site_reals * P::lanes) {
    for_half_spinor<Mu>([from, to]<class G>(G, int colour) HWY_ATTR {
      store(load<P>(from + P::lanes * G::upper(colour)), to + P::lanes * G::upper(colour));
      store(broadcast<P>(Step * G::sign > 0 ? T{0} : -T{0}), to + P::lanes * G::lower(colour));
    });
  }
}

/// What leaves through the face ahead is behind the sites that need it.
template <class P, class T = typename P::Real>
std::array<FaceKernels<T>, face_count> face_kernels() {
  return {{{project_sites<2, -1, P>, expand_sites<2, 1, P>},
           {project_sites<2, 1, P>, expand_sites<2, -1, P>},
           {project_sites<3, -1, P>, expand_sites<3, 1, P>},
           {project_sites<3, 1, P>, expand_sites<3, -1, P>}}};
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
