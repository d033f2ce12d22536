#include "fast/operations/folded_kernel.hpp"

#include <bit>

#include "core/lattice/geometry.hpp"
#include "fast/scheduling/team.hpp"

namespace epsqcd::fast {
namespace {

std::int64_t sites_in(const Dims& dims) { return Slab{{}, dims}.sites(); }

/// Writes the blocks times gamma5, in the order of fast/kernels/kernels.hpp.
template <class T>
void write_clover(const CloverSite& blocks, T* to) {
  for (int chirality = 0; chirality < 2; ++chirality) {
    const auto entry = [&](int row, int column) {
      return (chirality == 0 ? 1.0 : -1.0) * blocks[chirality][6 * row + column];
    };
    for (int row = 0; row < 6; ++row) *to++ = static_cast<T>(entry(row, row).real());
    for (int row = 0; row < 6; ++row) {
      for (int column = row + 1; column < 6; ++column) {
        *to++ = static_cast<T>(entry(row, column).real());
        *to++ = static_cast<T>(entry(row, column).imag());
      }
    }
  }
}

}  // namespace

template <class T>
FoldedKernel<T>::FoldedKernel(const Context& context, const Folding& folding, double s)
    : context_(context),
      folding_(folding),
      dims_(folding.folded(context.dims)),
      strips_(context.partition, dims_, static_cast<int>(sizeof(T) * reals())),
      s_(s),
      kernel_(context.kernels<T>().sweep[std::countr_zero(static_cast<unsigned>(folding.fold()))]),
      wraps_ahead_{folding.wrap<T>(0, 1), folding.wrap<T>(1, 1)},
      wraps_behind_{folding.wrap<T>(0, -1), folding.wrap<T>(1, -1)} {
  for (int mu = 0; mu < 4; ++mu) {
    std::int64_t reals = link_reals * folding.fold();
    for (int nu = 0; nu < 4; ++nu) {
      link_steps_[mu][nu] = reals;
      reals *= link_dims(mu)[nu];
    }
    links_[mu] = context.pool->acquire(sizeof(T) * reals);
  }
  for (std::int64_t site = 0; site < plane_sites(); ++site) {
    const Dims at = site_coordinates(dims_, site);
    for (int part = 0; part < folding.fold(); ++part) weights_.push_back(folding.is_copy(at, part) ? 0 : 1);
    for (int lane = 0; lane < folding.lanes; ++lane) {
      const int part = lane % folding.fold();
      const std::int64_t place = site_reals * site_rank(context.dims, folding.unfolded(at, part));
      places_.push_back(folding.is_copy(at, part) ? ~place : place);
    }
  }
}

template <class T>
FoldedKernel<T>::FoldedKernel(const Context& context, const KernelTerms& terms, double s)
    : FoldedKernel(context, {context.kernels<T>().lanes, {context.dims[0], context.dims[1]}, {1, 1}}, s) {
  const Partition& partition = context.partition;
  for_links([&](int mu, Dims at) {
    T* to = link(mu, at);
    const bool behind = at[mu] < 0;
    if (behind) at[mu] = 0;
    std::int64_t site = partition.padded_site(site_rank(dims_, at));
    if (behind) site = neighbour(partition.padded_dims(), site, mu, -1);
    for (const std::complex<double>& entry : terms.link(site, mu)) {
      *to++ = static_cast<T>(mu % 2 == 0 ? -0.25 * (entry.real() - entry.imag()) : -0.5 * entry.real());
      *to++ = static_cast<T>(mu % 2 == 0 ? -0.25 * (entry.real() + entry.imag()) : -0.5 * entry.imag());
    }
  });
  if (terms.clover().empty()) return;
  clover_ = context.pool->acquire(sizeof(T) * clover_reals * context.sites);
  for_sites(dims_, [&](const Dims& at) { write_clover(terms.clover()[site_rank(dims_, at)], clover(at)); });
}

template <class T>
FoldedKernel<T>::FoldedKernel(const FoldedKernel<double>& plain, const Folding& folding)
    : FoldedKernel(plain.context_, folding, plain.s_) {
  const int fold = folding.fold();
  const auto interleave = [&](const Dims& at, int reals, T* to, const auto& source) {
    for (int part = 0; part < fold; ++part) {
      const double* const from = source(folding.unfolded(at, part));
      for (int i = 0; i < reals; ++i) to[fold * i + part] = static_cast<T>(from[i]);
    }
  };
  for_links([&](int mu, const Dims& at) {
    interleave(at, link_reals, link(mu, at), [&](const Dims& site) { return plain.link(mu, site); });
  });
  if (!plain.clover_) return;
  clover_ = context_.pool->acquire(sizeof(T) * clover_reals * fold * sites_in(dims_));
  for_sites(dims_, [&](const Dims& at) {
    interleave(at, clover_reals, clover(at), [&](const Dims& site) { return plain.clover(site); });
  });
}

template <class T>
Dims FoldedKernel<T>::link_dims(int mu) const {
  Dims dims = dims_;
  ++dims[mu];
  return dims;
}

template <class T>
T* FoldedKernel<T>::link(int mu, const Dims& at) const {
  const auto& steps = link_steps_[mu];
  return static_cast<T*>(links_[mu].get()) + steps[mu] + steps[0] * at[0] + steps[1] * at[1] +
         steps[2] * at[2] + steps[3] * at[3];
}

template <class T>
T* FoldedKernel<T>::clover(const Dims& at) const {
  return static_cast<T*>(clover_.get()) + clover_reals * folding_.fold() * site_rank(dims_, at);
}

template <class T>
template <class Visit>
void FoldedKernel<T>::for_sites(const Dims& dims, const Visit& visit) const {
  const std::int64_t sites = sites_in(dims);
  run_team(useful_threads(context_.threads, site_reals * context_.sites), [&](Member member) {
    for (std::int64_t site = member.begin(sites); site < member.end(sites); ++site)
      visit(site_coordinates(dims, site));
  });
}

template <class T>
template <class Visit>
void FoldedKernel<T>::for_links(const Visit& visit) const {
  for (int mu = 0; mu < 4; ++mu) {
    for_sites(link_dims(mu), [&](Dims at) {
      --at[mu];
      visit(mu, at);
    });
  }
}

template <class T>
Sweep<T> FoldedKernel<T>::terms_on(const Strip& strip) const {
  Sweep<T> result;
  for (int mu = 0; mu < 4; ++mu) {
    result.links[mu] = link(mu, strip.at);
    result.links_behind[mu] = result.links[mu] - link_steps_[mu][mu];
  }
  if (clover_) result.clover = clover(strip.at);
  result.diagonal = static_cast<T>(3 - s_);
  result.line_sites = dims_[0];
  result.sites = strip.sites;
  const std::int64_t in_plane = std::int64_t{dims_[0]} * strip.at[1];
  if (folding_.parts[0] > 1) {
    result.wraps_ahead[0] = &wraps_ahead_[0];
    result.wraps_behind[0] = &wraps_behind_[0];
  }
  if (folding_.parts[1] > 1 && in_plane + strip.sites == plane_sites())
    result.wraps_ahead[1] = &wraps_ahead_[1];
  if (folding_.parts[1] > 1 && in_plane == 0) result.wraps_behind[1] = &wraps_behind_[1];
  result.weights = &weights_[folding_.fold() * in_plane];
  return result;
}

template class FoldedKernel<float>;
template class FoldedKernel<double>;

}  // namespace epsqcd::fast
