// epsqcd measure
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cli/commands/commands.hpp"
#include "cli/output/results.hpp"
#include "ensemble/field/field_overlap.hpp"

namespace epsqcd::cli {
namespace {

using ensemble::FieldOutcome;

Json outcome_json(const FieldOutcome& field) {
  Json json = Json().set("name", field.name).set("file", field.file).set("status", field.status);
  if (field.index) json.set("index", *field.index);
  if (field.failure_probability) json.set("failure_probability", *field.failure_probability);
  if (!field.reason.empty()) json.set("reason", field.reason);
  return json;
}

class MeasureCommand final : public Command {
 public:
  void declare(Options& options) override { ensemble::declare(options, measure_); }

  bool shares_work() const override {
    return !measure_.measurement.overlap.backend.reference || measure_.groups != 1;
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    const Stopwatch stopwatch;
    // The first rank of each group speaks for it.
    const int group_size = std::max(host.ranks->size() / std::max(measure_.groups, 1), 1);
    terminal.set_silent(host.ranks->rank() % group_size != 0);
    const ensemble::MeasureReport done = ensemble::measure(measure_, host);
    const std::int64_t measured = std::ranges::count_if(done.fields, &FieldOutcome::measured);
    report.passed = done.passed();
    if (!report.passed && host.ranks->first())
      terminal.say(
          fmt::format("{} of {} fields are undecided, bad or refused", done.failed(), done.fields.size()));
    report.text = summary(done, measured);
    report.json.set("parameters", recorded_json(options))
        .set("instruction_set", instruction_set_of(measure_.measurement.overlap.backend))
        .set("out", measure_.out)
        .set("passed", report.passed)
        .set("fields", Json::array(done.fields, outcome_json))
        .set("cost", Json().set("seconds", stopwatch.seconds()).set("fields_measured", measured));
    add_memory(report.json, done.estimated_bytes, *host.ranks);
  }

 private:
  [[nodiscard]] std::string summary(const ensemble::MeasureReport& done, std::int64_t measured) const {
    std::map<std::string, int> counts{{"done", 0}};
    Rows remarks;
    for (const FieldOutcome& field : done.fields) {
      ++counts[field.status];
      if (field.status != "done") {
        remarks.push_back({field.name, field.status, field.reason});
      } else if (measure_.retry_undecided && field.measured) {
        remarks.push_back(
            {field.name, field.status,
             "with the earlier attempts: " + assurance_text(measure_.measurement.overlap.settings.assurance,
                                                            field.failure_probability.value_or(1))});
      }
    }
    Rows rows{{"results", measure_.out},
              {"fields", fmt::format("{}, of which this run measured {}", done.fields.size(), measured)}};
    for (const auto& [status, count] : counts) rows.push_back({status, std::to_string(count)});
    return table_text(rows) + (remarks.empty() ? "" : "\n") + table_text(remarks);
  }

  ensemble::MeasureOptions measure_;
};

}  // namespace

CommandEntry measure_command() {
  return {"measure", "The index, the spectrum and the correlators of each field of an ensemble",
          "  epsqcd measure fields --out results --mass 0.02,0.1\n"
          "  epsqcd measure fields/*.lime --out topology --count 0\n"
          "  mpirun -n 64 epsqcd measure fields --out results --mass 0.02 --groups 8\n"
          "  epsqcd measure fields --out results --config results/measure.toml --retry-undecided --seed 2",
          std::make_unique<MeasureCommand>()};
}

}  // namespace epsqcd::cli
