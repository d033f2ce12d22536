// What the commands from `modes` to `solve` have in common.
#pragma once

#include "cli/commands/command.hpp"
#include "cli/output/results.hpp"
#include "ensemble/field/field_overlap.hpp"
#include "ensemble/field/memory.hpp"

namespace epsqcd::cli {

using ensemble::FieldOverlap;

/// Reads FIELD, builds the operator, and frames the result with the parameters, the assurance and the cost.
class OverlapCommand : public Command {
 public:
  void declare(Options& options) final;
  bool shares_work() const final { return !overlap_.backend.reference; }
  void run(const Options& options, Terminal& terminal, Report& report) final;

 protected:
  virtual void declare_own(Options& /*options*/) {}

  /// What compute() will ask for, to estimate its memory.
  [[nodiscard]] virtual Workload workload() const = 0;

  /// Adds the result to the report. Propagators that it returns are written to the result file `out_`.
  virtual std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) = 0;

  ensemble::OverlapOptions overlap_;
  std::string out_;
  ensemble::FieldResult stored_;  ///< compute() may put more for that file here

 private:
  void save_modes(FieldOverlap& overlap, Report& report) const;

  std::string field_name_;
  std::string modes_in_;
  std::string modes_out_;
};

/// --count and --accuracy.
void declare_eigenvalues(Options& options, int& count, std::string_view count_help, double& accuracy,
                         std::string_view accuracy_help);

}  // namespace epsqcd::cli
