// Ranks that measure one field at a time.
#pragma once

#include "ensemble/measure/measurement.hpp"
#include "ensemble/measure/task.hpp"

namespace epsqcd::ensemble {

/// The files that belong to one field of a call of measure().
struct TaskFiles {
  TaskFiles(const MeasureOptions& options, const std::string& name);

  std::filesystem::path result;
  std::filesystem::path marker;
  ModeFiles modes;
};

/// Its first rank, the leader, decides what to do and deals with the folder. The others follow it through
/// the steps that touch a field. On one process there is the leader alone.
class RankGroup {
 public:
  /// The ranks are those of the measurer. Both arguments must outlive it.
  RankGroup(const Measurer& measurer, const MeasureOptions& options)
      : measurer_(&measurer), options_(&options) {}

  [[nodiscard]] Communicator& ranks() const { return *measurer_->ranks().communicator; }

  /// Calls `lead` on the leader, and lets the others follow until it returns. An error on one rank is thrown
  /// on all.
  void run(const std::function<void()>& lead) const;

  /// For the leader: whether the task's file holds the field on which this result was measured. It is read
  /// only if its path, size or time differ from those on record. Throws InputError if it then cannot be read.
  [[nodiscard]] bool is_of(const FieldResult& result, const Task& task) const;

  /// For the leader: measures the field, writes its result, and brings the task up to date. The result also
  /// accounts for the attempts that the task has on record.
  void measure(Task& task) const;

 private:
  enum class Step : char { hash = 'h', measure = 'm', stop = 's' };

  void announce(Step step, const Task& task = {}) const;
  void follow() const;
  void measure_together(Task& task) const;

  const Measurer* measurer_;
  const MeasureOptions* options_;
};

}  // namespace epsqcd::ensemble
