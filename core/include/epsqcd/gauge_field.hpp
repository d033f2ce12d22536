// Lattices, gauge fields, quark fields, and the parameters of the kernel.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <epsqcd/result.hpp>

namespace epsqcd {

/// Extents or coordinates, in the order x, y, z, t. The site (x, y, z, t) has rank x + X (y + Y (z + Z t)).
using Dims = std::array<int, 4>;

/// The number of sites. Throws InputError unless each extent is from 2 to 4096 and there are under 2^31
/// sites.
[[nodiscard]] std::int64_t volume(const Dims& dims);

/// A 3x3 matrix, row by row.
using Link = std::array<std::complex<double>, 9>;

/// The links U_mu(n) from each site n to n + mu, for mu = x, y, z, t. They need not be unitary.
class GaugeField {
 public:
  /// Unit links.
  explicit GaugeField(const Dims& dims);
  /// `links[4 * rank + mu]` is U_mu. Throws InputError if their number is wrong or an entry is not finite.
  GaugeField(const Dims& dims, std::vector<Link> links);

  [[nodiscard]] const Dims& dims() const { return dims_; }
  [[nodiscard]] std::int64_t sites() const { return static_cast<std::int64_t>(links_.size() / 4); }
  [[nodiscard]] std::span<const Link> links() const { return links_; }
  [[nodiscard]] const Link& link(std::int64_t site, int mu) const { return links_[4 * site + mu]; }
  [[nodiscard]] Link& link(std::int64_t site, int mu) { return links_[4 * site + mu]; }

 private:
  Dims dims_;
  std::vector<Link> links_;
};

/// A quark field: entry 12 * rank + 3 * spin + colour. Spins 0 and 1 have positive chirality.
template <class Real>
using QuarkField = std::vector<std::complex<Real>>;

enum class TimeBoundary { periodic, antiperiodic };

/// The parameters of Q = gamma5 (Dw - 1 - s), eq. (3.5).
struct KernelParameters {
  double s = 0.4;  ///< |s| < 1
  TimeBoundary time_boundary = TimeBoundary::periodic;
  /// Dw gains clover (i / 4) sigma_mu,nu F_mu,nu, as docs/conventions.md defines it. At most 10 in modulus.
  double clover = 0;
  /// psi(n + L_mu mu) = exp(i pi twist[mu]) psi(n) for mu = x, y, z, t, with the exact phase. An antiperiodic
  /// time boundary adds 1 to the last.
  std::array<double, 4> twist{};
};

/// An implementation of Q and of the algebra of quark fields, with scalars of type Real.
/// Made by fast_backend() or reference_backend(), and used through Overlap.
template <class Real>
class Backend;

}  // namespace epsqcd
