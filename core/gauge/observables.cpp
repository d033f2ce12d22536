#include <numeric>
#include <vector>

#include <epsqcd/gauge.hpp>

#include "core/gauge/planes.hpp"

namespace epsqcd {
namespace {

/// The mean of term(SiteSteps), summed plane by plane.
template <class Term>
double mean_over_sites(const GaugeField& field, int threads, const Term& term) {
  const Dims& dims = field.dims();
  const int team = plane_team(dims, threads);
  std::vector<double> sums(plane_count(dims));
#pragma omp parallel for num_threads(team) schedule(static)
  for (int plane = 0; plane < plane_count(dims); ++plane) {
    double sum = 0;
    for_sites_of_plane(dims, plane, [&](const SiteSteps& site) { sum += term(site); });
    sums[plane] = sum;
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(field.sites());
}

}  // namespace

double plaquette(const GaugeField& field, int threads) {
  return mean_over_sites(field, threads, [&field](const SiteSteps& site) {
    const auto corner = [&](int first, int second) {
      return su3::multiply(field.link(site.rank, first), field.link(site.rank + site.up[first], second));
    };
    double sum = 0;
    for (int mu = 1; mu < 4; ++mu) {
      for (int nu = 0; nu < mu; ++nu) sum += su3::overlap(corner(mu, nu), corner(nu, mu));
    }
    return sum / 18;
  });
}

double link_trace(const GaugeField& field) {
  return mean_over_sites(field, 1, [&field](const SiteSteps& site) {
    double sum = 0;
    for (int mu = 0; mu < 4; ++mu) {
      const Link& u = field.link(site.rank, mu);
      sum += u[0].real() + u[4].real() + u[8].real();
    }
    return sum / 12;
  });
}

}  // namespace epsqcd
