#include "ensemble/measure/group.hpp"

#include "core/numerics/interval.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/result_file.hpp"

namespace epsqcd::ensemble {
namespace {

// Any attempt could have been the one that passed falsely, so their probabilities add up.
void add_earlier_attempts(const Task& task, FieldResult& result) {
  result.attempts += task.attempts;
  if (const double earlier = task.failure_probability.value_or(0); earlier > 0)
    result.failure_probability = std::min((Interval(earlier) + result.failure_probability).upper(), 1.0);
}

// Where the lock does not hold, another job may have finished the field meanwhile. Its result then stays.
bool takes_newer_result(Task& task, const std::filesystem::path& path) {
  try {
    const FieldResult found = read_result(path);
    if (found.status == Status::bad || found.attempts <= task.attempts) return false;
    task.take(found);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

TaskFiles::TaskFiles(const MeasureOptions& options, const std::string& name)
    : result(options.out / (name + std::string(result_suffix))),
      marker(options.out / (name + std::string(pending_suffix))) {
  const std::string modes_name = "/" + name + std::string(modes_suffix);
  if (!options.load_modes.empty()) modes.load = options.load_modes.string() + modes_name;
  if (!options.save_modes.empty()) modes.save = options.save_modes.string() + modes_name;
}

void RankGroup::run(const std::function<void()>& lead) const {
  ranks().together([&] {
    if (!ranks().first()) return follow();
    lead();
    announce(Step::stop);
  });
}

void RankGroup::announce(Step step, const Task& task) const {
  static_cast<void>(ranks().broadcast({static_cast<char>(step)}));
  static_cast<void>(broadcast_tasks(ranks(), {task}));
}

void RankGroup::follow() const {
  for (;;) {
    const auto step = static_cast<Step>(ranks().broadcast("").at(0));
    Task task = broadcast_tasks(ranks(), {}).at(0);
    if (step == Step::stop) return;
    if (step == Step::measure) {
      measure_together(task);
      continue;
    }
    try {
      static_cast<void>(measurer_->stored_hash(task.file));
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the leader has it too, and reports it
    }
  }
}

bool RankGroup::is_of(const FieldResult& result, const Task& task) const {
  const auto has = [&result](const std::string& name, const std::string& text) {
    return result.field.contains(name) && result.field.at(name) == Attribute(text);
  };
  const std::string stamp = file_stamp(task.file);
  if (!stamp.empty() && has("file_stamp", stamp)) return true;
  announce(Step::hash, task);
  return has("stored_hash", measurer_->stored_hash(task.file));
}

void RankGroup::measure(Task& task) const {
  announce(Step::measure, task);
  measure_together(task);
}

void RankGroup::measure_together(Task& task) const {
  const TaskFiles files(*options_, task.name);
  const bool continues = task.status == "done" || task.status == "undecided";
  FieldResult result =
      measurer_->run(task.file, files.modes, continues ? files.result : std::filesystem::path());
  task.measured = true;
  if (ranks().sum(int{ranks().first() && takes_newer_result(task, files.result)}) > 0) return;
  add_earlier_attempts(task, result);
  // What an earlier result holds is worth more than the news that this attempt was refused.
  if (!continues || result.status != Status::bad) write_result(files.result, result, measurer_->ranks());
  task.take(result);
}

}  // namespace epsqcd::ensemble
