// Each field has one result file, which appears whole or not at all. Until then it has a marker, and the job
// that holds the lock on the marker is the only one that works on it. Groups of ranks share the fields
// in the same way.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/require.hpp"
#include "ensemble/measure/group.hpp"
#include "ensemble/measure/inputs.hpp"
#include "ensemble/stopwatch.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/store/record.hpp"
#include "ensemble/store/solves.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

std::vector<Task> listed_tasks(const MeasureOptions& options, Monitor& monitor) {
  std::vector<Task> tasks;
  std::map<std::string, std::string> file_by_name;
  for (const std::string& file : gauge_files_of(options, monitor)) {
    const std::string name = options.prefix + std::filesystem::path(file).filename().string();
    const auto [earlier, is_new] = file_by_name.emplace(name, file);
    std::error_code error;
    require_input(
        is_new || earlier->second == file || std::filesystem::equivalent(earlier->second, file, error),
        "{} and {} have the same name. Measure each stream with a --prefix of its own", earlier->second,
        file);
    if (is_new) tasks.push_back({{file, name}});
  }
  return tasks;
}

/// The host, with the ranks of this rank's group in the place of all.
Host host_of_group(Host host, Communicator& all, const MeasureOptions& options) {
  require_input(options.groups >= 1 && all.size() % options.groups == 0,
                "--groups must divide the number of ranks, {}, and {} does not", all.size(), options.groups);
  const int group_size = all.size() / options.groups;
  require_input(!options.measurement.overlap.backend.reference || group_size == 1,
                "the reference backend stays on one rank, so it needs --groups {}", all.size());
  host.ranks = all.split(all.rank() / group_size);
  return host;
}

class FolderRun {
 public:
  FolderRun(const MeasureOptions& options, const Host& host, Communicator& all)
      : options_(options),
        host_(host),
        monitor_(*host.monitor),
        all_(all),
        measurer_(options.measurement, host_of_group(host, all, options),
                  !options.load_modes.empty() || !options.save_modes.empty()),
        group_(measurer_, options) {}

  MeasureReport run() {
    const int group_size = group_.ranks().size();
    const bool first_group = all_.rank() < group_size;
    if (first_group) group_.run([&] { survey(); });
    tasks_ = broadcast_tasks(all_, tasks_);
    try {
      group_.run([&] { work_through(); });
    } catch (const std::exception& error) {
      withdraw();
      if (options_.groups > 1 && group_.ranks().first()) monitor_.group_failed(error);
      throw;
    }
    for (int leader = group_size; leader < all_.size(); leader += group_size) take_outcomes(leader);
    if (first_group) group_.run([&] { revisit_busy(); });
    return {measurer_.record().parameters,
            measurer_.record().method,
            {tasks_.begin(), tasks_.end()},
            measurer_.estimated_bytes()};
  }

 private:
  [[nodiscard]] TaskFiles files_of(const Task& task) const { return {options_, task.name}; }

  // Finds the fields that need work, and marks them.
  void survey() {
    tasks_ = listed_tasks(options_, monitor_);
    bind_folder();
    for (Task& task : tasks_) {
      monitor_.report(
          {"checking earlier results", static_cast<double>(&task - tasks_.data()) / tasks_.size()});
      task.open = needs_work(task);
    }
    claim_outputs();
    if (!options_.save_modes.empty()) create_folder(options_.save_modes);
    for (Task& task : tasks_) {
      if (task.open) {
        create_marker(files_of(task).marker);
      } else if (task.status != "pending" && exists(files_of(task).marker)) {
        work_on(task);  // removes a marker that outlived its job
      }
    }
  }

  void claim_outputs() const {
    Outputs outputs(host_.inputs);
    for (const Task& task : tasks_) {
      outputs.add_input(task.file);
      outputs.add_input(files_of(task).modes.load);
    }
    for (const Task& task : tasks_) {
      const TaskFiles files = files_of(task);
      outputs.claim(files.marker, FileKind::marker);
      if (!task.open) continue;
      outputs.claim(files.result, FileKind::result);
      if (!files.modes.save.empty()) outputs.claim(files.modes.save, FileKind::modes);
    }
  }

  void work_through() {
    const auto count = std::ranges::count_if(tasks_, &Task::open);
    const Stopwatch working;
    int k = 0;
    for (Task& task : tasks_) {
      if (!task.open) continue;
      monitor_.set_subject(fmt::format("field {} of {}", ++k, count));
      // Without a marker the field has had its turn, even if it came out bad or undecided.
      if (options_.groups > 1 && !exists(files_of(task).marker)) {
        task.status = "busy";
      } else if (work_on(task)) {
        // Fields that other jobs took count as progress, so the estimate allows for them.
        const double left = working.seconds() * static_cast<double>(count - k) / k;
        monitor_.log(fmt::format("[{}/{}] {}: {}; about {} left", k, count, task.name, task.outcome(),
                                 duration_text(left)));
      }
    }
    monitor_.set_subject("");
  }

  void take_outcomes(int leader) {
    std::vector<Task> theirs = broadcast_tasks(all_, tasks_, leader);
    for (std::size_t k = 0; k < tasks_.size(); ++k) {
      if (theirs[k].measured) tasks_[k] = std::move(theirs[k]);
    }
  }

  // The job that had a field may have finished since, or died.
  void revisit_busy() {
    for (Task& task : tasks_) {
      if (task.open && task.status == "busy" && work_on(task))
        monitor_.log(fmt::format("{}: {}", task.name, task.outcome()));
    }
  }

  [[nodiscard]] std::string changed_parameters(const FieldResult& result) const {
    return other_differences(to_texts(result.parameters), to_texts(measurer_.record().parameters));
  }

  [[nodiscard]] std::filesystem::path record_path() const { return options_.out / "measure.toml"; }

  // A run that began the folder and fails before any result, for lack of memory say, leaves it free for other
  // parameters.
  void withdraw() const {
    try {
      if (!began_folder_ || options_.groups > 1 || !names_in(options_.out, result_suffix).empty()) return;
      // The first pass only looks: if another job is at work, all markers stay.
      for (const bool removing : {false, true}) {
        for (const Task& task : tasks_) {
          const FileLock lock(files_of(task).marker, FileLock::Wait::no);
          if (!lock.held() || !lock.excludes()) return;
          if (removing) lock.remove_file();
        }
      }
      remove_record(record_path());
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first error is the one to report
    }
  }

  void bind_folder() {
    const std::filesystem::path record = record_path();
    require_input(!options_.retry_undecided || exists(record),
                  "--retry-undecided needs a folder that measure has started");
    create_folder(options_.out);
    if (!has_locks(options_.out)) {
      require_input(!options_.retry_undecided,
                    "--retry-undecided needs locks, so that every attempt is counted, and {} has none",
                    options_.out.string());
      monitor_.warn(fmt::format(
          "the file system of {} has no locks, so jobs that share it may repeat each other's work",
          options_.out.string()));
    }
    began_folder_ = !exists(record);
    if (began_folder_) {  // results may have been copied here without it
      for (const std::string& name : names_in(options_.out, result_suffix)) {
        const std::string changed = changed_parameters(read_result(TaskFiles(options_, name).result));
        require_input(changed.empty(), "{} holds results with other parameters ({})", options_.out.string(),
                      changed);
      }
    }
    bind_parameters(record, measurer_.record().parameters, measurer_.record().method,
                    options_.retry_undecided);
  }

  // Brings the task up to date with the folder. Bad fields are always tried again: they may have been mended.
  bool needs_work(Task& task) const {
    const bool retry = options_.retry_undecided;
    const std::filesystem::path path = files_of(task).result;
    if (!exists(path)) {
      task.set("pending", "");
      return !retry;
    }
    try {
      const FieldResult result = read_result(path);
      task.take(result);
      if (result.status == Status::bad) return !retry;
      const std::string changed = changed_parameters(result);
      require_input(changed.empty(), "it has other parameters ({})", changed);
      require_input(group_.is_of(result, task), "it is of another field of the same name; see --prefix");
      if (result.status == Status::undecided) return retry;
      return !retry && !Solves::of(result.parameters).covers(Solves::of(measurer_.record().parameters));
    } catch (const InputError& error) {
      task.set("refused", fmt::format("the result that is there is kept: {}", error.what()));
      return false;
    }
  }

  // Whether this job measured the field.
  bool work_on(Task& task) const {
    const FileLock lock(files_of(task).marker, FileLock::Wait::no);
    if (!lock.held()) {
      if (task.status != "done" || task.open) task.set("busy", "another job is measuring it");
      return false;
    }
    const bool needed = needs_work(task);
    if (needed) group_.measure(task);
    lock.remove_file();
    return needed;
  }

  const MeasureOptions& options_;
  const Host& host_;
  Monitor& monitor_;
  Communicator& all_;
  Measurer measurer_;
  RankGroup group_;
  std::vector<Task> tasks_;
  bool began_folder_ = false;
};

}  // namespace

int MeasureReport::failed() const {
  return static_cast<int>(std::ranges::count_if(fields, [](const FieldOutcome& field) {
    return field.status == "undecided" || field.status == "bad" || field.status == "refused";
  }));
}

MeasureReport measure(const MeasureOptions& options, const Host& host) {
  Communicator alone;
  Communicator& all = host.ranks ? *host.ranks : alone;
  return all.together([&] {
    checked_record(options);
    return FolderRun(options, host, all).run();
  });
}

}  // namespace epsqcd::ensemble
