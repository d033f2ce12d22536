#include "core/io/arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/gauge/link_algebra.hpp"
#include "core/lattice/geometry.hpp"
#include "core/lattice/su3.hpp"
#include "core/require.hpp"

namespace epsqcd::io {
namespace {

constexpr std::int64_t most_sampled_sites = 256;

struct Arrangement {
  std::string description;
  Dims dims;
  /// Where the link of a site and a direction stands in the field as it was read: 4 site + mu.
  std::function<std::int64_t(std::int64_t, int)> place = [](std::int64_t site, int mu) {
    return 4 * site + mu;
  };
  bool transposed = false;
};

/// For each sampled site, its four links and those of its four forward neighbours.
std::vector<Link> sampled_links(const Findings& findings, const Arrangement& arrangement) {
  const Partition& partition = findings.partition();
  const std::int64_t sites = volume(arrangement.dims);
  std::vector<Link> links;
  for (std::int64_t i = 0; i < std::min(sites, most_sampled_sites); ++i) {
    constexpr std::int64_t prime_above_any_volume = 2654435761;
    const std::int64_t site = i * prime_above_any_volume % sites;
    for (int step = -1; step < 4; ++step) {
      for (int mu = 0; mu < 4; ++mu) {
        const auto place =
            arrangement.place(step < 0 ? site : neighbour(arrangement.dims, site, step, 1), mu);
        const auto own = partition.own_site(place / 4);
        const Link u = own ? findings.field().link(partition.padded_site(*own), place % 4) : Link{};
        // The adjoint stands in for the transpose: conjugating all links keeps the plaquette.
        links.push_back(arrangement.transposed ? su3::adjoint(u) : u);
      }
    }
  }
  partition.communicator().reduce(std::span(links), [](Link& a, const Link& b) { su3::add(a, b); });
  return links;
}

double sampled_plaquette(const Findings& findings, const Arrangement& arrangement) {
  const std::vector<Link> links = sampled_links(findings, arrangement);
  double sum = 0;
  for (std::size_t first = 0; first < links.size(); first += 20) {
    const auto corner = [&](int mu, int nu) {
      return su3::multiply(links[first + mu], links[first + 4 * (mu + 1) + nu]);
    };
    for (int mu = 1; mu < 4; ++mu) {
      for (int nu = 0; nu < mu; ++nu) sum += su3::overlap(corner(mu, nu), corner(nu, mu));
    }
  }
  return sum / 18 * 20 / static_cast<double>(links.size());
}

/// The same extents in another order, and each L^3 x T of the same volume.
void add_other_extents(std::vector<Arrangement>& others, const Dims& dims) {
  std::set<Dims> extents;
  Dims order = dims;
  std::sort(order.begin(), order.end());
  do {
    extents.insert(order);
  } while (std::next_permutation(order.begin(), order.end()));
  for (int l = 2; 2 * std::int64_t{l} * l * l <= volume(dims); ++l) {
    const auto [t, rest] = std::div(volume(dims), std::int64_t{l} * l * l);
    if (rest == 0 && t <= 4096) extents.insert({l, l, l, static_cast<int>(t)});
  }
  extents.erase(dims);
  for (const Dims& other : extents) others.push_back({"with the extents " + dims_text(other), other});
}

void add_other_orders(std::vector<Arrangement>& others, const Dims& dims, Assumed assumed) {
  const std::int64_t sites = volume(dims);
  if (assumed == Assumed::direction_last) {
    others.push_back({"in the order [mu][t][z][y][x]", dims,
                      [sites](std::int64_t site, int mu) { return mu * sites + site; }});
  } else if (dims[0] == 4) {
    others.push_back(
        {"in the order [t][z][y][x][mu]", {dims[1], dims[2], dims[3], 4}, [sites](std::int64_t site, int mu) {
           return 4 * ((4 * site + mu) % sites) + (4 * site + mu) / sites;
         }});
  }
  for (std::array stored{0, 1, 2, 3}; std::next_permutation(stored.begin(), stored.end());) {
    std::string names = "....";
    for (int mu = 0; mu < 4; ++mu) names[stored[mu]] = "xyzt"[mu];
    others.push_back({fmt::format("with mu = {}, {}, {}, {}", names[0], names[1], names[2], names[3]), dims,
                      [stored](std::int64_t site, int mu) { return 4 * site + stored[mu]; }});
  }
  others.push_back({.description = "with rows and columns exchanged", .dims = dims, .transposed = true});
}

}  // namespace

void check_arrangement(Findings& findings, Assumed assumed) {
  const Dims& dims = findings.partition().dims();
  std::vector<Arrangement> others;
  if (assumed != Assumed::direction_first) add_other_extents(others, dims);
  if (assumed != Assumed::extents) add_other_orders(others, dims, assumed);

  // Six standard deviations of the difference between two samples of random links.
  const double margin = 2 / std::sqrt(6.0 * static_cast<double>(std::min(volume(dims), most_sampled_sites)));
  const double as_read = sampled_plaquette(findings, {"", dims});
  double best = as_read + margin;
  std::string better;
  for (const Arrangement& other : others) {
    const double value = sampled_plaquette(findings, other);
    if (value <= best) continue;
    best = value;
    better = other.description;
  }
  if (!better.empty()) {
    findings.doubt_order(
        fmt::format("the plaquette is about {:.2f} as read, but {:.2f} {}", as_read, best, better));
  } else if (as_read < margin) {
    findings.warn(
        "The plaquette is near 0. Unless the links are random, the extents or the order of the links are "
        "wrong.");
  }
}

}  // namespace epsqcd::io
