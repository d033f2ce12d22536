#include "fast/memory/folding.hpp"

#include <limits>

namespace epsqcd::fast {
namespace {

// The time for a site of a panel grows by these parts, as measured on Zen 3: if no two lanes share a link, if
// the planes take as much cache as without folding, and for each hop that has to change lanes. A second group
// makes the threads wait for each other more often.
constexpr double link_cost = 0.12;
constexpr double cache_cost = 0.06;
constexpr double wrap_cost = 0.04;
constexpr double second_group_cost = 0.05;

/// The number of a part along one direction.
int along(const Folding& folding, int part, int mu) {
  return mu == 0 ? part % folding.parts[0] : part / folding.parts[0];
}

int start(const Folding& folding, int mu, int number) {
  return static_cast<int>(std::int64_t{folding.extents[mu]} * number / folding.parts[mu]);
}

bool is_short(const Folding& folding, int mu, int number) {
  return start(folding, mu, number + 1) - start(folding, mu, number) < folding.length(mu);
}

double panel_cost(const Folding& folding) {
  double site = 1 + link_cost / folding.columns() + cache_cost / folding.fold();
  for (const int mu : {0, 1}) site += folding.parts[mu] > 1 ? 2 * wrap_cost / folding.length(mu) : 0;
  return site * folding.length(0) * folding.length(1);
}

/// The cheapest of each fold that the plane allows.
std::vector<Folding> foldings(const Dims& dims, int lanes) {
  std::vector<Folding> list;
  for (int fold = 1; fold <= lanes; fold *= 2) {
    for (int in_x = 1; in_x <= fold; in_x *= 2) {
      const Folding folding{lanes, {dims[0], dims[1]}, {in_x, fold / in_x}};
      if (in_x > dims[0] || fold / in_x > dims[1]) continue;
      if (list.empty() || list.back().fold() != fold) list.push_back(folding);
      if (panel_cost(folding) < panel_cost(list.back())) list.back() = folding;
    }
  }
  return list;
}

}  // namespace

Dims Folding::unfolded(Dims at, int part) const {
  for (const int mu : {0, 1})
    at[mu] = (start(*this, mu, along(*this, part, mu)) + at[mu] + extents[mu]) % extents[mu];
  return at;
}

bool Folding::is_copy(const Dims& at, int part) const {
  const auto beyond = [&](int mu) {
    return at[mu] == length(mu) - 1 && is_short(*this, mu, along(*this, part, mu));
  };
  return beyond(0) || beyond(1);
}

template <class T>
Wrap<T> Folding::wrap(int mu, int step) const {
  constexpr int size = sizeof(T);
  Wrap<T> result;
  result.uneven = extents[mu] % parts[mu] != 0;
  for (int lane = 0; lane < lanes; ++lane) {
    const int own = along(*this, lane % fold(), mu);
    const int other = (own + step + parts[mu]) % parts[mu];
    const int from = lane + (other - own) * (mu == 0 ? 1 : parts[0]);
    result.lanes[lane] = from;
    // The two parts overlap if the one behind is short.
    result.further[from] = is_short(*this, mu, step > 0 ? own : other) ? 1 : 0;
    for (int byte = 0; byte < size; ++byte) result.bytes[size * lane + byte] = (size * from + byte) % 16;
  }
  return result;
}

template Wrap<float> Folding::wrap(int, int) const;
template Wrap<double> Folding::wrap(int, int) const;

std::vector<PanelGroup> panel_groups(const Dims& dims, int lanes, int columns) {
  std::vector<PanelGroup> best;
  if (columns == 0) return best;
  double least = std::numeric_limits<double>::infinity();
  const auto consider = [&](const std::vector<PanelGroup>& groups) {
    double cost = 0;
    for (const PanelGroup& group : groups) cost += group.panels() * panel_cost(group.folding);
    if (groups.size() > 1) cost *= 1 + second_group_cost;
    if (cost >= least) return;
    least = cost;
    best = groups;
  };
  const std::vector<Folding> list = foldings(dims, lanes);
  for (const Folding& main : list) {
    consider({{main, 0, columns}});
    const int rest = columns % main.columns();
    if (rest == 0 || rest == columns) continue;
    for (const Folding& other : list) consider({{main, 0, columns - rest}, {other, columns - rest, rest}});
  }
  return best;
}

}  // namespace epsqcd::fast
