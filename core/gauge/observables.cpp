#include "core/gauge/means.hpp"
#include "core/gauge/parts.hpp"

namespace epsqcd {

double plaquette(const GaugeField& part, const Partition& partition, int threads) {
  return mean_over_sites(partition, threads, [&part](const SiteSteps& site) {
    const auto corner = [&](int first, int second) {
      return su3::multiply(part.link(site.rank, first), part.link(site.rank + site.up[first], second));
    };
    double sum = 0;
    for (int mu = 1; mu < 4; ++mu) {
      for (int nu = 0; nu < mu; ++nu) sum += su3::overlap(corner(mu, nu), corner(nu, mu));
    }
    return sum / 18;
  });
}

double link_trace(const GaugeField& part, const Partition& partition) {
  return mean_over_sites(partition, 1, [&part](const SiteSteps& site) {
    double sum = 0;
    for (int mu = 0; mu < 4; ++mu) {
      const Link& u = part.link(site.rank, mu);
      sum += u[0].real() + u[4].real() + u[8].real();
    }
    return sum / 12;
  });
}

double plaquette(const GaugeField& field, int threads) {
  return plaquette(field, Partition(field.dims()), threads);
}

double link_trace(const GaugeField& field) { return link_trace(field, Partition(field.dims())); }

}  // namespace epsqcd
