// docs/backends.md counts the terms of exactly these sums.
#include "reference/double_double/wilson.hpp"

#include "core/lattice/geometry.hpp"

namespace epsqcd::reference {

WideWilson::WideWilson(const GaugeField& field, const KernelParameters& parameters)
    : neighbours_(field.sites()) {
  const Terms terms(field, parameters, double_double_bits);
  sizes_ = terms.sizes;
  links_.reserve(terms.links.size());
  for (std::size_t i = 0; i < terms.links.size(); ++i) links_.push_back(wide_complex(terms.links[i]));
  clover_.resize(terms.clover.size() / 2);
  for (std::size_t i = 0; i < terms.clover.size(); ++i) {
    const std::size_t row = i / 6;
    auto& parts = clover_[6 * (row / 6 * 3 + row % 3) + i % 6];
    const WideComplex entry = wide_complex(terms.clover[i]);
    for (const std::size_t lane : {row % 6 / 3 * 2, row % 6 / 3 * 2 + 1}) {
      parts[0].high[lane] = entry.re.high;
      parts[0].low[lane] = entry.re.low;
      parts[1].high[lane] = entry.im.high;
      parts[1].low[lane] = entry.im.low;
    }
  }
  for (std::int64_t site = 0; site < field.sites(); ++site) {
    for (int k = 0; k < 8; ++k) neighbours_[site][k] = neighbour(field.dims(), site, k % 4, k < 4 ? 1 : -1);
  }
  const WideLanes diagonal = exact_sum(Lanes{3}, Lanes{-parameters.s});
  diagonal_ = {diagonal.high[0], diagonal.low[0]};
}

// Step 1 adds -(1 - gamma_mu) U_mu(n) psi(n + mu) / 2, and step -1 adds
// -(1 + gamma_mu) U_mu(n - mu)^+ psi(n - mu) / 2.
template <int Mu, int Step>
[[gnu::always_inline]] inline void WideWilson::hop(const WideField& in, std::size_t site,
                                                   SiteSums& sums) const {
  const std::size_t other = neighbours_[site][Step > 0 ? Mu : 4 + Mu];
  const WideLanes* psi = &in[site_lanes * other];
  const WideComplex* link = &links_[9 * (4 * (Step > 0 ? site : other) + Mu)];
  std::array<WideSum, 3> moved;
#pragma GCC unroll 3
  for (int d = 0; d < 3; ++d) {
    WideSum projected(psi[d]);
    projected.add(Step > 0 ? negated(to_upper<Mu>(psi[3 + d])) : to_upper<Mu>(psi[3 + d]));
    const WideLanes half = projected.value();
    const WideLanes turned = Step > 0 ? times_i(half) : negated(times_i(half));
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const WideComplex& entry = link[Step > 0 ? 3 * c + d : 3 * d + c];
      moved[c].add_product(broadcast(entry.re), half);
      moved[c].add_product(broadcast(entry.im), turned);
    }
  }
#pragma GCC unroll 3
  for (int c = 0; c < 3; ++c) {
    const WideLanes upper = moved[c].value();
    sums[c].add(upper);
    sums[3 + c].add(Step > 0 ? negated(to_lower<Mu>(upper)) : to_lower<Mu>(upper));
  }
}

[[gnu::always_inline]] inline void WideWilson::add_clover(const WideField& in, std::size_t site,
                                                          SiteSums& sums) const {
  constexpr Lanes same{1, 1, 1, 1};
  for (std::size_t row = 0; row < site_lanes; ++row) {
    WideSum sum;
    for (std::size_t j = 0; j < 6; ++j) {
      const WideLanes& both = in[site_lanes * site + row / 3 * 3 + j % 3];
      const WideLanes one = j < 3 ? shuffled<0, 1, 0, 1>(both, same) : shuffled<2, 3, 2, 3>(both, same);
      const auto& parts = clover_[6 * (site_lanes * site + row) + j];
      sum.add_product(parts[0], one);
      sum.add_product(parts[1], times_i(one));
    }
    sums[row].add(sum.value());
  }
}

void WideWilson::apply(const WideField& in, WideField& out) const {
  vectorised([&] {
    for (std::size_t site = 0; site < neighbours_.size(); ++site) {
      SiteSums sums;
      for (std::size_t i = 0; i < site_lanes; ++i)
        sums[i].add_product(broadcast(diagonal_), in[site_lanes * site + i]);
      hop<0, 1>(in, site, sums);
      hop<0, -1>(in, site, sums);
      hop<1, 1>(in, site, sums);
      hop<1, -1>(in, site, sums);
      hop<2, 1>(in, site, sums);
      hop<2, -1>(in, site, sums);
      hop<3, 1>(in, site, sums);
      hop<3, -1>(in, site, sums);
      if (!clover_.empty()) add_clover(in, site, sums);
      for (std::size_t i = 0; i < site_lanes; ++i)
        out[site_lanes * site + i] = i < 3 ? sums[i].value() : negated(sums[i].value());  // gamma5
    }
  });
}

}  // namespace epsqcd::reference
