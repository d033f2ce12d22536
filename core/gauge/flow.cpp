// The Wilson flow. Like a step of stout smearing, a stage of the integrator reaches no further than the
// padding of a part, and needs no care for stored signs.
#include "core/gauge/flow.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "core/gauge/means.hpp"
#include "core/gauge/parts.hpp"
#include "core/gauge/projection.hpp"
#include "core/lattice/clover_leaves.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The history has so many entries in a unit of time.
constexpr int entries_per_time = 20;
/// What defines t0 and w0.
constexpr double reference_value = 0.3;

/// The error of the plaquette is then below 1e-5 even from random links, which change fastest at first.
double longest_flow_step(double time) { return time < 2 ? 0.0125 : 0.025; }

/// Appendix C of arXiv:1006.4518, with one field of exponents: X = weight Z + kept X, and then U = exp(X) U.
void flow_step(GaugeField& field, const Partition& partition, double step, int threads,
               GaugeField& exponents) {
  constexpr std::array<std::array<double, 2>, 3> stages{{{1.0 / 4, 0}, {8.0 / 9, -17.0 / 9}, {3.0 / 4, -1}}};
  for (const std::array<double, 2>& stage : stages) {
    for_all_sites(field.dims(), threads, [&](const SiteSteps& site) {
      for (int mu = 0; mu < 4; ++mu) {
        Link& exponent = exponents.link(site.rank, mu);
        exponent = su3::scaled(exponent, stage[1]);
        su3::add(
            exponent,
            su3::multiply<su3::plain, su3::dagger>(staple_sum(field, site, mu), field.link(site.rank, mu)),
            stage[0] * step);
      }
    });
    for_all_sites(field.dims(), threads, [&](const SiteSteps& site) {
      for (int mu = 0; mu < 4; ++mu) {
        Link& link = field.link(site.rank, mu);
        link = su3::multiply(su3::exp_of_algebra_part(exponents.link(site.rank, mu)), link);
      }
    });
    exchange_padding(field, partition);
  }
}

/// Calls visit(time) at each time of the history.
template <class Visit>
void follow_flow(GaugeField& field, const Partition& partition, double end, int threads, const Visit& visit) {
  require_input(end >= 0 && end <= max_flow_time, "the flow time must be from 0 to {}, not {}", max_flow_time,
                end);
  // A last interval that only the rounding of a time leaves is joined to the one before.
  constexpr double slack = 1e-6;
  GaugeField exponents(field.dims());
  double time = 0;
  visit(time);
  for (int entry = 1; time < end; ++entry) {
    const double regular = static_cast<double>(entry) / entries_per_time;
    const double next = regular < end - slack ? regular : end;
    const int steps =
        std::max(1, static_cast<int>(std::ceil((next - time - slack) / longest_flow_step(time))));
    for (int step = 0; step < steps; ++step)
      flow_step(field, partition, (next - time) / steps, threads, exponents);
    time = next;
    visit(time);
  }
}

/// The traceless part of (Q_mu,nu - Q_mu,nu^+) / 8.
Link traceless_strength(const GaugeField& field, std::int64_t site, int mu, int nu) {
  Link sum{};
  for (const Leaf& leaf : clover_leaves(field.dims(), site, mu, nu)) {
    Link path{1, 0, 0, 0, 1, 0, 0, 0, 1};
    for (const Leg& leg : leaf) {
      const Link& link = field.link(leg.site, leg.mu);
      path = leg.backward ? su3::multiply<su3::plain, su3::dagger>(path, link) : su3::multiply(path, link);
    }
    su3::add(sum, path, 1.0 / 8);
  }
  Link strength;
  for (int i = 0; i < 9; ++i) strength[i] = sum[i] - std::conj(sum[3 * (i % 3) + i / 3]);
  const std::complex<double> third = (strength[0] + strength[4] + strength[8]) / 3.0;
  for (const int i : {0, 4, 8}) strength[i] -= third;
  return strength;
}

/// The densities of the action and of the charge. Each plane is paired with its dual, oriented as gamma5 is.
std::array<double, 2> clover_densities(const GaugeField& field, std::int64_t site) {
  double action = 0;
  double charge = 0;
  for (int k = 0; k < 3; ++k) {
    const Link electric = traceless_strength(field, site, k, time_direction);
    const Link magnetic = traceless_strength(field, site, (k + 1) % 3, (k + 2) % 3);
    action += su3::overlap(electric, electric) + su3::overlap(magnetic, magnetic);
    charge += su3::overlap(electric, magnetic);
  }
  return {action, charge / (4 * std::numbers::pi * std::numbers::pi)};
}

/// Where the polygon from the origin through the points first reaches the reference value.
std::optional<double> first_crossing(const std::vector<std::array<double, 2>>& points) {
  std::array<double, 2> last{};
  for (const auto& point : points) {
    if (point[1] >= reference_value)
      return last[0] + (point[0] - last[0]) * (reference_value - last[1]) / (point[1] - last[1]);
    last = point;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> flow_t0(std::span<const double> times, std::span<const double> density) {
  std::vector<std::array<double, 2>> points;
  points.reserve(times.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    points.push_back({times[i], times[i] * times[i] * density[i]});
  return first_crossing(points);
}

std::optional<double> flow_w0(std::span<const double> times, std::span<const double> density) {
  std::vector<std::array<double, 2>> points;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double rise = times[i] * times[i] * density[i] - times[i - 1] * times[i - 1] * density[i - 1];
    const double middle = (times[i] + times[i - 1]) / 2;
    points.push_back({middle, middle * rise / (times[i] - times[i - 1])});
  }
  const std::optional<double> time = first_crossing(points);
  return time ? std::optional(std::sqrt(*time)) : std::nullopt;
}

GaugeField flowed(GaugeField field, const Partition& partition, double time, int threads) {
  follow_flow(field, partition, time, threads, [](double /*now*/) {});
  return field;
}

FlowHistory flow_history(GaugeField field, const Partition& partition, double time, int threads) {
  FlowHistory history;
  follow_flow(field, partition, time, threads, [&](double now) {
    const auto [action, charge] = means_over_sites<2>(
        partition, threads, [&field](const SiteSteps& site) { return clover_densities(field, site.rank); });
    require_input(std::isfinite(action), "the links are too far from unitary for the flow");
    history.time.push_back(now);
    history.plaquette.push_back(plaquette(field, partition, threads));
    history.action_density.push_back(action);
    history.charge.push_back(charge * static_cast<double>(volume(partition.dims())));
  });
  history.t0 = flow_t0(history.time, history.action_density);
  history.w0 = flow_w0(history.time, history.action_density);
  return history;
}

GaugeField flowed(GaugeField field, double time, int threads) {
  const Partition whole(field.dims());
  return flowed(std::move(field), whole, time, threads);
}

FlowHistory flow_history(GaugeField field, double time, int threads) {
  const Partition whole(field.dims());
  return flow_history(std::move(field), whole, time, threads);
}

}  // namespace epsqcd
