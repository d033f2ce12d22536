// The history of the Wilson flow in a result file. docs/result-format.md gives its layout.
#pragma once

#include "ensemble/store/hdf5.hpp"

namespace epsqcd::ensemble {

/// Calls visit(name, member) for each list of a history. Files, the JSON and Python take the names from here.
template <class Visit, class History>
void for_each_flow_list(const Visit& visit, History& history) {
  visit("time", history.time);
  visit("plaquette", history.plaquette);
  visit("action_density", history.action_density);
  visit("charge", history.charge);
}

/// Writes nothing if the history is empty.
void write_flow(const Group& root, const FlowHistory& history);

/// Empty if the file has none.
[[nodiscard]] FlowHistory read_flow(const Group& root);

}  // namespace epsqcd::ensemble
