// epsqcd measure
//
// Each field has one result file, which appears whole or not at all. Until then it has a marker, and the job
// that holds the lock on the marker is the only one that works on it.
#include <algorithm>
#include <map>

#include "cli/commands.hpp"
#include "cli/measurement.hpp"
#include "cli/table.hpp"
#include "core/require.hpp"
#include "ensemble/folder.hpp"

namespace epsqcd::cli {
namespace {

struct Task {
  std::string file;
  std::string name;
  // "done", "undecided", "bad"; "refused" if another result is in its place; "busy" if another job has it;
  // "pending" if it is left for a later run.
  std::string status = "pending";
  std::string reason{};
  std::optional<int> index{};

  void take(const ensemble::FieldResult& result) {
    status = to_string(result.status);
    reason = result.reason;
    index = result.index;
  }
  [[nodiscard]] std::string outcome() const {
    if (status == "done" && index) return fmt::format("index {}", *index);
    return fmt::format("{}: {}", status, reason);
  }
};

// A folder stands for its files, apart from hidden ones and those that epsqcd keeps beside fields.
std::vector<std::string> expanded_inputs(const std::vector<std::string>& inputs) {
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    std::error_code error;
    require_input(is_built_in_field(input) || std::filesystem::exists(input, error), "{} does not exist",
                  input);
    if (!std::filesystem::is_directory(input, error)) {
      files.push_back(input);
      continue;
    }
    const std::size_t before = files.size();
    for (const std::string& name : ensemble::names_in(input, "")) {
      if (name.starts_with('.')) continue;
      files.push_back((std::filesystem::path(input) / name).string());
    }
    require_input(files.size() > before, "the folder {} holds no files", input);
  }
  std::erase_if(files, [](const std::string& file) {
    return file.ends_with(".toml") || file.ends_with(modes_suffix) ||
           file.ends_with(ensemble::result_suffix) || file.ends_with(ensemble::pending_suffix);
  });
  require_input(!files.empty(), "there is no gauge file among the inputs");
  return files;
}

class MeasureCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.value("FILES", "", inputs_, "Gauge files, or folders of them").required = true;
    options.value("--out", "DIR", out_, "The folder for the results; a rerun resumes").required = true;
    options.value("--prefix", "TEXT", prefix_, "Put before the names of the results, to tell streams apart");
    options.flag("--retry-undecided", retry_,
                 "Measure only the undecided fields again; the method may differ");
    measurement_.declare(options);
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    measurement_.validate(options);
    list_tasks();
    bind_folder();
    if (!measurement_.modes_out.empty()) ensemble::create_folder(measurement_.modes_out);
    std::vector<Task*> open;
    for (Task& task : tasks_) {
      terminal.show({"checking earlier results", static_cast<double>(&task - tasks_.data()) / tasks_.size()});
      if (needs_work(task)) {
        open.push_back(&task);
        ensemble::create_marker(path_of(task, ensemble::pending_suffix));
      } else if (task.status != "pending" && exists(path_of(task, ensemble::pending_suffix))) {
        work_on(task, terminal);  // removes a marker that outlived its job
      }
    }
    const Stopwatch working;
    for (std::size_t k = 0; k < open.size(); ++k) {
      terminal.set_context(fmt::format("field {} of {}, ", k + 1, open.size()));
      if (!work_on(*open[k], terminal)) continue;
      // Fields that other jobs took count as progress, so the estimate allows for them.
      const double left = working.seconds() * (open.size() - k - 1) / (k + 1);
      terminal.log(fmt::format("[{}/{}] {}: {}; about {} left", k + 1, open.size(), open[k]->name,
                               open[k]->outcome(), duration_text(left)));
    }
    terminal.set_context("");
    for (Task* task : open) {  // its job may have finished since, or died
      if (task->status == "busy" && work_on(*task, terminal)) {
        terminal.log(fmt::format("{}: {}", task->name, task->outcome()));
      }
    }
    summarise(terminal, report);
  }

 private:
  [[nodiscard]] std::filesystem::path path_of(const Task& task, std::string_view suffix) const {
    return std::filesystem::path(out_) / (task.name + std::string(suffix));
  }

  void list_tasks() {
    require_input(prefix_.find('/') == std::string::npos, "--prefix must not hold a slash");
    std::map<std::string, std::string> file_by_name;
    for (const std::string& file : expanded_inputs(inputs_)) {
      const std::string name = prefix_ + std::filesystem::path(file).filename().string();
      const auto [earlier, is_new] = file_by_name.emplace(name, file);
      std::error_code error;
      require_input(
          is_new || earlier->second == file || std::filesystem::equivalent(earlier->second, file, error),
          "{} and {} have the same name. Measure each stream with a --prefix of its own", earlier->second,
          file);
      if (is_new) tasks_.push_back({file, name});
    }
  }

  [[nodiscard]] std::string changed_parameters(const ensemble::FieldResult& result) const {
    return ensemble::differences(ensemble::to_texts(result.parameters),
                                 ensemble::to_texts(measurement_.parameters()));
  }

  void bind_folder() const {
    const std::filesystem::path record = std::filesystem::path(out_) / "measure.toml";
    require_input(!retry_ || exists(record), "--retry-undecided needs a folder that measure has started");
    ensemble::create_folder(out_);
    if (!exists(record)) {  // results may have been copied here without it
      for (const std::string& name : ensemble::names_in(out_, ensemble::result_suffix)) {
        const std::string changed =
            changed_parameters(ensemble::read_result(path_of({"", name}, ensemble::result_suffix)));
        require_input(changed.empty(), "{} holds results with other parameters ({})", out_, changed);
      }
    }
    ensemble::bind_parameters(record, measurement_.parameters(), measurement_.method(), retry_);
  }

  // Brings the task up to date with the folder. Bad fields are always tried again: they may have been mended.
  bool needs_work(Task& task) const {
    const std::filesystem::path path = path_of(task, ensemble::result_suffix);
    if (!exists(path)) return !retry_;
    try {
      const ensemble::FieldResult result = ensemble::read_result(path);
      task.take(result);
      if (result.status == ensemble::Status::bad) return !retry_;
      const std::string changed = changed_parameters(result);
      require_input(changed.empty(), "it has other parameters ({})", changed);
      require_input(measurement_.is_of(result, task.file),
                    "it is of another field of the same name; see --prefix");
      return retry_ && result.status == ensemble::Status::undecided;
    } catch (const InputError& error) {
      task = {task.file, task.name, "refused",
              fmt::format("the result that is there is kept: {}", error.what())};
      return false;
    }
  }

  // Whether this job measured the field.
  bool work_on(Task& task, Terminal& terminal) {
    const ensemble::FileLock lock(path_of(task, ensemble::pending_suffix), ensemble::FileLock::Wait::no);
    if (!lock.held()) {
      if (task.status != "done") task = {task.file, task.name, "busy", "another job is measuring it"};
      return false;
    }
    const bool needed = needs_work(task);
    if (needed) {
      const bool was_undecided = task.status == "undecided";
      const ensemble::FieldResult result = measurement_.run(task.file, task.name, terminal);
      // What an undecided result holds is worth more than the news that this attempt was refused.
      if (!was_undecided || result.status != ensemble::Status::bad) {
        ensemble::write_result(path_of(task, ensemble::result_suffix), result);
      }
      task.take(result);
      ++measured_;
    }
    lock.remove_file();
    return needed;
  }

  void summarise(Terminal& terminal, Report& report) const {
    std::map<std::string, int> counts{{"done", 0}};
    Json fields = Json::array();
    Rows problems;
    for (const Task& task : tasks_) {
      ++counts[task.status];
      Json entry = Json().set("name", task.name).set("file", task.file).set("status", task.status);
      if (task.index) entry.set("index", *task.index);
      if (!task.reason.empty()) entry.set("reason", task.reason);
      fields.push(std::move(entry));
      if (task.status != "done") problems.push_back({task.name, task.status, task.reason});
    }
    Rows rows{{"results", out_},
              {"fields", fmt::format("{}, of which this run measured {}", tasks_.size(), measured_)}};
    for (const auto& [status, count] : counts) rows.push_back({status, std::to_string(count)});
    report.text = table_text(rows) + (problems.empty() ? "" : "\n") + table_text(problems);
    const int failed = counts["undecided"] + counts["bad"] + counts["refused"];
    report.passed = failed == 0;
    if (failed > 0)
      terminal.say(fmt::format("{} of {} fields are undecided, bad or refused", failed, tasks_.size()));
    report.json.set("parameters", measurement_.parameters() | measurement_.method())
        .set("instruction_set", measurement_.overlap.instruction_set())
        .set("out", out_)
        .set("passed", report.passed)
        .set("fields", std::move(fields))
        .set("cost", Json().set("seconds", stopwatch_.seconds()).set("fields_measured", measured_));
  }

  std::vector<std::string> inputs_;
  std::string out_;
  std::string prefix_;
  bool retry_ = false;
  Measurement measurement_;
  std::vector<Task> tasks_;
  int measured_ = 0;
  Stopwatch stopwatch_;
};

}  // namespace

CommandEntry measure_command() {
  return {"measure", "The index, the spectrum and the correlators of each field of an ensemble",
          "  epsqcd measure fields --out results --mass 0.02,0.1\n"
          "  epsqcd measure fields/*.lime --out topology --count 0\n"
          "  epsqcd measure fields --out results --config results/measure.toml --retry-undecided --seed 2",
          std::make_unique<MeasureCommand>()};
}

}  // namespace epsqcd::cli
