#include "verify/truth/wide_terms.hpp"

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"

namespace epsqcd::verify {
namespace {

struct PathStep {
  int mu;
  int sign;

  [[nodiscard]] PathStep reversed() const { return {mu, -sign}; }
};

/// The product of the links along a path.
WideVector transporter(const GaugeField& field, std::int64_t site, std::initializer_list<PathStep> path) {
  WideVector product(9);
  for (const int i : {0, 4, 8}) product[i].re = 1;
  Multiplier multiplier;
  WideComplex entry;
  for (const auto& [mu, sign] : path) {
    const std::int64_t next = neighbour(field.dims(), site, mu, sign);
    const Link& link = field.link(sign > 0 ? site : next, mu);
    WideVector longer(9);
    for (int k = 0; k < 3; ++k) {
      for (int j = 0; j < 3; ++j) {
        const auto z = sign > 0 ? link[3 * k + j] : std::conj(link[3 * j + k]);
        mpfr_set_d(entry.re.backend().data(), z.real(), MPFR_RNDN);
        mpfr_set_d(entry.im.backend().data(), z.imag(), MPFR_RNDN);
        for (int i = 0; i < 3; ++i) multiplier.add(longer[3 * i + j], product[3 * i + k], entry);
      }
    }
    product = std::move(longer);
    site = next;
  }
  return product;
}

/// (i / 2) [gamma_mu, gamma_nu]
std::array<std::complex<double>, 16> sigma_matrix(int mu, int nu) {
  const auto gamma = [](int direction, int i, int j) {
    const GammaEntry& entry = gamma_matrices[direction][i];
    return entry.column == j ? entry.value : 0.0;
  };
  std::array<std::complex<double>, 16> sigma{};
  for (int i = 0; i < 16; ++i) {
    for (int k = 0; k < 4; ++k) {
      sigma[i] += std::complex(0.0, 0.5) *
                  (gamma(mu, i / 4, k) * gamma(nu, k, i % 4) - gamma(nu, i / 4, k) * gamma(mu, k, i % 4));
    }
  }
  return sigma;
}

}  // namespace

WideVector wide_clover_term(const GaugeField& field, std::int64_t site, double clover) {
  WideVector term(std::size_t{site_components} * site_components);
  Multiplier multiplier;
  for (int mu = 0; mu < 4; ++mu) {
    for (int nu = mu + 1; nu < 4; ++nu) {
      WideVector leaves(9);
      PathStep a{mu, 1};
      PathStep b{nu, 1};
      for (int quadrant = 0; quadrant < 4; ++quadrant) {
        add_multiple(leaves, {1, 0}, transporter(field, site, {a, b, a.reversed(), b.reversed()}));
        a = std::exchange(b, a.reversed());
      }
      WideVector strength(9);
      for (int i = 0; i < 9; ++i) {
        const WideComplex& mirrored = leaves[3 * (i % 3) + i / 3];
        strength[i] = {(leaves[i].re - mirrored.re) / 8, (leaves[i].im + mirrored.im) / 8};
      }
      const auto sigma = sigma_matrix(mu, nu);
      for (int spins = 0; spins < 16; ++spins) {
        // The pair (nu, mu) adds the same again.
        const std::complex<double> weight = 2.0 * std::complex(0.0, 0.25) * sigma[spins];
        if (weight == 0.0) continue;
        const WideComplex factor{Multiprecision(clover) * weight.real(),
                                 Multiprecision(clover) * weight.imag()};
        for (int i = 0; i < 9; ++i) {
          multiplier.add(term[site_components * (3 * (spins / 4) + i / 3) + 3 * (spins % 4) + i % 3], factor,
                         strength[i]);
        }
      }
    }
  }
  return term;
}

WideVector wide_twisted_link(const Link& link, double angle) {
  const Multiprecision radians = acos(Multiprecision(-1)) * std::fmod(angle, 2);
  WideVector entries;
  for (const auto& z : link) entries.push_back({z.real(), z.imag()});
  return scaled({cos(radians), sin(radians)}, entries);
}

}  // namespace epsqcd::verify
