// Spin projection for the halos between ranks. Included once for each instruction set, by kernels.cpp.

HWY_BEFORE_NAMESPACE();
namespace epsqcd::fast::HWY_NAMESPACE {

/// The first stage of hop(), with the same bits.
template <int Mu, int Sign, class P, class T>
void project_sites(const T* from, T* to, int sites) {
  for (int site = 0; site < sites; ++site, from += site_rows * P::lanes, to += 3 * P::lanes) {
    EPSQCD_UNROLL
    for (int c = 0; c < 3; ++c) {
      store(add_spin_rotated<Mu, Sign>(load<P>(from + c * P::lanes), load<P>(from + (3 + c) * P::lanes)),
            to + c * P::lanes);
    }
  }
}

/// Gives each half spinor a lower half of zeros. Their signs make hop() add -0, which changes no number.
template <int Mu, int Sign, class P, class T>
void expand_sites(const T* from, T* to, int sites) {
  P zeros = broadcast<P>((Mu == 3) == (Sign > 0) ? T{0} : -T{0});
  if constexpr (Mu != 3) zeros = multiply(zeros, swapped<3 - Mu>(spin_signs<Mu, P>()));
  for (int site = 0; site < sites; ++site, from += 3 * P::lanes, to += site_rows * P::lanes) {
    EPSQCD_UNROLL
    for (int c = 0; c < 3; ++c) {
      store(load<P>(from + c * P::lanes), to + c * P::lanes);
      store(zeros, to + (3 + c) * P::lanes);
    }
  }
}

template <class P, class T = typename P::Real>
std::array<FaceKernels<T>, face_count> face_kernels() {
  return {{{project_sites<2, 1, P>, expand_sites<2, -1, P>},
           {project_sites<2, -1, P>, expand_sites<2, 1, P>},
           {project_sites<3, 1, P>, expand_sites<3, -1, P>},
           {project_sites<3, -1, P>, expand_sites<3, 1, P>}}};
}

}  // namespace epsqcd::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
