#include "core/gauge/boundaries.hpp"

#include <algorithm>
#include <cmath>

#include <epsqcd/gauge.hpp>

#include "core/gauge/link_algebra.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd {

bool has_negative_determinant(const Link& u) {
  const std::complex<double> det = su3::determinant(u);
  return std::abs(det.imag()) < -0.1 * det.real();
}

StoredBoundaries::StoredBoundaries(const GaugeField& field) : dims_(field.dims()) {
  const auto kind_of = [](const Link& u, int mu) {
    if (mu == time_direction && u == Link{}) return Slice::open;
    return has_negative_determinant(u) ? Slice::negated : Slice::ordinary;
  };
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    const Dims at = site_coordinates(dims_, site);
    for (int mu = 0; mu < 4; ++mu) {
      auto& slices = slices_[mu];
      // The first link of a slice proposes its kind, and any other can refute it.
      if (at[mu] == slices.size()) slices.push_back(kind_of(field.link(site, mu), mu));
      Slice& kind = slices[at[mu]];
      if (kind != Slice::ordinary && kind != kind_of(field.link(site, mu), mu)) kind = Slice::ordinary;
    }
  }
}

StoredBoundaries::Slice StoredBoundaries::slice_of(std::int64_t site, int mu) const {
  return slices_[mu][site_coordinates(dims_, site)[mu]];
}

int StoredBoundaries::count(int mu, Slice kind) const {
  return static_cast<int>(std::count(slices_[mu].begin(), slices_[mu].end(), kind));
}

void StoredBoundaries::flip_signs(GaugeField& field) const {
  for (int mu = 0; mu < 4; ++mu) {
    if (count(mu, Slice::negated) == 0) continue;
    for (std::int64_t site = 0; site < field.sites(); ++site) {
      if (slice_of(site, mu) == Slice::negated) field.link(site, mu) = su3::scaled(field.link(site, mu), -1);
    }
  }
}

GaugeField without_stored_signs(GaugeField field) {
  StoredBoundaries(field).flip_signs(field);
  return field;
}

}  // namespace epsqcd
