#include "ensemble/store/flow_group.hpp"

#include <algorithm>
#include <cmath>

namespace epsqcd::ensemble {

void write_flow(const Group& root, const FlowHistory& history) {
  if (history.time.empty()) return;
  const Group group = root.create("flow");
  for_each_flow_list(
      [&](const char* name, const std::vector<double>& list) {
        group.write<double>(name, {std::ssize(history.time)}, {list});
      },
      history);
  if (history.t0) group.write_attributes({{"t0", *history.t0}});
  if (history.w0) group.write_attributes({{"w0", *history.w0}});
}

FlowHistory read_flow(const Group& root) {
  FlowHistory history;
  if (!root.has("flow")) return history;
  const Group group = root.open("flow");
  const Shape shape = group.shape("time");
  require_input(shape.size() == 1 && 1 <= shape[0] && shape[0] <= 1 << 16, "'time' is not a short list");
  for_each_flow_list(
      [&](const char* name, std::vector<double>& list) {
        list = group.read<double>(name, shape)[0];
        require_input(std::ranges::all_of(list, [](double x) { return std::isfinite(x); }),
                      "an entry of '{}' is not finite", name);
      },
      history);
  const Attributes attributes = group.attributes();
  if (attributes.contains("t0")) history.t0 = attribute<double>(attributes, "t0");
  if (attributes.contains("w0")) history.w0 = attribute<double>(attributes, "w0");
  return history;
}

}  // namespace epsqcd::ensemble
