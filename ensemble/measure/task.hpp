// One field of a call of measure(), and what has become of it.
#pragma once

#include <epsqcd/measure.hpp>

#include "core/parallel/communicator.hpp"

namespace epsqcd::ensemble {

struct Task : FieldOutcome {
  int attempts = 0;   ///< those that `failure_probability` covers
  bool open = false;  ///< it needed work when this call began

  void take(const FieldResult& result);
  void set(std::string new_status, std::string new_reason);
  [[nodiscard]] std::string outcome() const;
};

/// Gives all ranks the tasks of one.
[[nodiscard]] std::vector<Task> broadcast_tasks(Communicator& ranks, const std::vector<Task>& tasks,
                                                int from = 0);

}  // namespace epsqcd::ensemble
