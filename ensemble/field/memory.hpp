// The memory that a job will need, against the memory that there is.
#pragma once

#include <cstdint>
#include <string>

#include <epsqcd/measure.hpp>

#include "core/memory_estimate.hpp"
#include "core/parallel/partition.hpp"

namespace epsqcd::ensemble {

/// The peak resident memory of the rank that has had most. All ranks call it together.
[[nodiscard]] std::int64_t peak_bytes(Communicator& ranks);

/// What the propagators at these masses ask for.
[[nodiscard]] Workload solve_workload(const std::vector<double>& masses, const PropagatorOptions& options);
/// The same for so many sources of the caller.
[[nodiscard]] Workload solve_workload(const std::vector<double>& masses, const PropagatorOptions& options,
                                      int sources);

/// Throws std::runtime_error if the system does not have this much for one process.
void require_memory(double bytes);

/// Holds the estimate for each lattice against the limits. Sizes are those of one rank.
class MemoryCheck {
 public:
  /// Looks up the system's limits, so make it before any rank has taken its share. The monitor must outlive
  /// it.
  MemoryCheck(const Workload& work, const OverlapOptions& options, Monitor& monitor);

  /// Ranks whose readers log the estimate, and throw std::runtime_error if it exceeds a limit. This object
  /// must outlive them.
  [[nodiscard]] Ranks guarding(Ranks ranks);

  /// The largest so far.
  [[nodiscard]] std::int64_t estimated_bytes() const { return static_cast<std::int64_t>(estimate_); }

  struct Limit {
    double bytes;
    std::string name;
    bool per_node;  ///< the ranks of a node share it
  };

 private:
  void admit(const Partition& partition);

  Workload work_;
  BackendChoice backend_;
  bool clover_;
  Monitor* monitor_;
  std::vector<Limit> limits_;
  double estimate_ = 0;
};

}  // namespace epsqcd::ensemble
