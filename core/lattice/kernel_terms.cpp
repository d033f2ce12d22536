// bound_twisting_error() and bound_clover_error() count the roundings of exactly this order of operations.
#include "core/lattice/kernel_terms.hpp"

#include <numbers>

#include "core/lattice/clover_leaves.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd {
namespace {

using LongComplex = std::complex<long double>;
using LongLink = std::array<LongComplex, 9>;

/// The relative error of a conversion to double, in any rounding mode.
constexpr double narrowing = std::numeric_limits<double>::epsilon();
/// Far more than all operations on one link or block can lose where they underflow.
constexpr double lost_to_underflow = 1e-150;

LongComplex times(const LongComplex& a, const LongComplex& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// By Taylor's series, so that no bound rests on a library's sine. Exact if the rest is 0.
LongComplex long_phase(const BoundaryPhase& phase) {
  const long double x = std::numbers::pi_v<long double> * phase.rest;
  const long double x_squared = x * x;
  long double cosine = 1;
  long double sinc = 1;
  for (int k = 34; k > 0; k -= 2) {
    cosine = 1 - x_squared / (k * (k - 1)) * cosine;
    sinc = 1 - x_squared / (k * (k + 1)) * sinc;
  }
  return times(phase.quarter_turns, {cosine, x * sinc});
}

/// Entry (i, j) of the matrix along a leg.
LongComplex leg_entry(const GaugeField& part, const Leg& leg, int i, int j) {
  const Link& link = part.link(leg.site, leg.mu);
  return leg.backward ? std::conj(link[3 * j + i]) : link[3 * i + j];
}

/// Q_mu,nu, row by row: a row of a product needs only that row of the first factor.
LongLink long_leaves(const GaugeField& part, std::int64_t site, int mu, int nu) {
  LongLink sum{};
  for (const Leaf& leaf : clover_leaves(part.dims(), site, mu, nu)) {
    for (int i = 0; i < 3; ++i) {
      std::array<LongComplex, 3> row;
      for (int j = 0; j < 3; ++j) row[j] = leg_entry(part, leaf[0], i, j);
      for (int side = 1; side < 4; ++side) {
        std::array<LongComplex, 3> next{};
        for (int j = 0; j < 3; ++j) {
          for (int k = 0; k < 3; ++k) next[j] += times(row[k], leg_entry(part, leaf[side], k, j));
        }
        row = next;
      }
      for (int j = 0; j < 3; ++j) sum[3 * i + j] += row[j];
    }
  }
  return sum;
}

/// -(coefficient / 16) times the sum over mu < nu of gamma_mu gamma_nu (Q_mu,nu - Q_mu,nu^+).
CloverSite clover_at(const GaugeField& part, std::int64_t site, double coefficient) {
  std::array<std::array<LongComplex, 36>, 2> sums{};
  for (int nu = 1; nu < 4; ++nu) {
    for (int mu = 0; mu < nu; ++mu) {
      const LongLink leaves = long_leaves(part, site, mu, nu);
      for (int spin = 0; spin < 4; ++spin) {
        const GammaEntry gamma = gamma_product(mu, nu, spin);
        for (int a = 0; a < 3; ++a) {
          for (int b = 0; b < 3; ++b) {
            sums[spin / 2][6 * (3 * (spin % 2) + a) + 3 * (gamma.column % 2) + b] +=
                times(gamma.value, leaves[3 * a + b] - std::conj(leaves[3 * b + a]));
          }
        }
      }
    }
  }
  CloverSite blocks;
  for (int chirality = 0; chirality < 2; ++chirality) {
    for (int i = 0; i < 36; ++i)
      blocks[chirality][i] = std::complex<double>(sums[chirality][i] * (coefficient / -16.0L));
  }
  return blocks;
}

/// Bounds the Frobenius norm of every block on every rank.
Interval largest_block(const std::vector<CloverSite>& clover, Communicator& ranks) {
  double largest = 0;
  for (const CloverSite& site : clover) {
    for (const CloverBlock& block : site) {
      double squares = 0;
      for (const auto& entry : block) squares += entry.real() * entry.real() + entry.imag() * entry.imag();
      largest = std::max(largest, squares);
    }
  }
  return sqrt((Interval(ranks.largest(largest)) + lost_to_underflow) / (1 - rounding_growth(38, narrowing)));
}

}  // namespace

// Each step is exact.
BoundaryPhase boundary_phase(const KernelParameters& parameters, int mu) {
  constexpr std::array<std::complex<double>, 4> powers_of_i{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
  const double angle = std::fmod(parameters.twist[mu], 2);
  const double quarters = std::round(2 * angle);
  const bool flipped = mu == time_direction && parameters.time_boundary == TimeBoundary::antiperiodic;
  return {powers_of_i[(static_cast<int>(quarters) + (flipped ? 6 : 4)) % 4], angle - quarters / 2};
}

KernelTerms::KernelTerms(const GaugeField& part, const Partition& partition,
                         const KernelParameters& parameters, int threads)
    : part_(part), partition_(partition), sizes_{bound_link_norm(part, partition)} {
  if (parameters.clover != 0) {
    clover_.resize(partition.sites());
#pragma omp parallel num_threads(threads)
    {
      const DefaultArithmetic arithmetic;
#pragma omp for schedule(static)
      for (std::int64_t own = 0; own < partition.sites(); ++own)
        clover_[own] = clover_at(part, partition.padded_site(own), parameters.clover);
    }
  }

  const DefaultArithmetic arithmetic;
  const double unit = measured_unit_roundoff<long double>();
  const double link_norm = sizes_.link_norm;
  const Interval twisting = bound_twisting_error(link_norm, unit);
  const Interval link_error =
      twisting + sqrt(Interval(3)) * narrowing * (link_norm + twisting) + lost_to_underflow;
  for (int mu = 0; mu < 4; ++mu) {
    const BoundaryPhase phase = boundary_phase(parameters, mu);
    phases_[mu] = long_phase(phase);
    if (phase.rest == 0) continue;
    sizes_.link_norm = (link_norm + link_error).upper();
    sizes_.error = (sizes_.error + link_error).upper();
  }
  if (clover_.empty()) return;
  const Interval block = largest_block(clover_, partition.communicator());
  sizes_.clover_norm = block.upper();
  sizes_.error = (sizes_.error + block * rounding_growth(1, narrowing) +
                  bound_clover_error(link_norm, parameters.clover, unit) + lost_to_underflow)
                     .upper();
}

Link KernelTerms::link(std::int64_t padded_site, int mu) const {
  Link link = part_.link(padded_site, mu);
  if (phases_[mu] == LongComplex(1) ||
      partition_.global_coordinates(padded_site)[mu] != partition_.dims()[mu] - 1) {
    return link;
  }
  const DefaultArithmetic arithmetic;
  for (auto& entry : link) entry = std::complex<double>(times(phases_[mu], entry));
  return link;
}

}  // namespace epsqcd
