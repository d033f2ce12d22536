#include "cli/commands/overlap_command.hpp"

#include <fmt/format.h>

#include "ensemble/store/result_file.hpp"

namespace epsqcd::cli {
namespace {

void add_cost(const Cost& cost, double seconds, const Partition& partition, Json& json, Rows& rows) {
  json.set_in("cost", "seconds", seconds);
  if (cost.solve_seconds > 0) json.set_in("cost", "solve_seconds", cost.solve_seconds);
  json.set_in("cost", "kernel_applications", cost.kernel_applications);
  json.set_in("cost", "low_precision_applications", cost.low_precision_applications);
  const std::string solving =
      cost.solve_seconds > 0 ? fmt::format(" ({} to solve)", duration_text(cost.solve_seconds)) : "";
  const std::string ranks =
      partition.is_whole() ? "" : fmt::format(" on {}x{} ranks", partition.grid()[2], partition.grid()[3]);
  rows.push_back({"cost", fmt::format("{}{}{}, {} applications of Q", duration_text(seconds), solving, ranks,
                                      cost.kernel_applications)});
}

Rows heading_rows(const ensemble::OverlapOptions& overlap, const LoadedField& field) {
  const std::string backend = overlap.backend.reference
                                  ? fmt::format("reference, {} digits", overlap.backend.digits)
                                  : fmt::format("fast, {}", instruction_set_of(overlap.backend));
  return {{"field", fmt::format("{} ({}, hash {:.16})", field.name, dims_text(field.dims()), field.hash)},
          {"kernel", kernel_text(overlap.kernel) +
                         (overlap.field.smearing == ensemble::Smearing::none ? "" : ", smeared links")},
          {"backend", fmt::format("{}, seed {}", backend, overlap.settings.seed)}};
}

}  // namespace

void declare_eigenvalues(Options& options, int& count, std::string_view count_help, double& accuracy,
                         std::string_view accuracy_help) {
  options.value("--count", "K", count, count_help).within(1, max_eigenvalue_count).parameter();
  options.value("--accuracy", "A", accuracy, accuracy_help).between(0, 1).parameter();
}

void OverlapCommand::declare(Options& options) {
  declare_field_argument(options, field_name_);
  declare_own(options);
  ensemble::declare(options, overlap_);
  options.value("--save-modes", "FILE", modes_out_, "Save the low modes of Q and of D")
      .writes(FileKind::modes);
  options.value("--load-modes", "FILE", modes_in_, "Start from saved modes, and certify them again").reads();
  declare_memory_limit(options, overlap_);
}

void OverlapCommand::save_modes(FieldOverlap& overlap, Report& report) const {
  const std::optional<ensemble::ModeCount> saved = overlap.save_modes(modes_out_);
  report.passed = report.passed && saved;
  if (!saved) return;
  report.json.set(
      "saved_modes",
      Json().set("file", modes_out_).set("vectors", saved->vectors).set("converged", saved->converged));
  report.text += "\n" + table_text({{"saved", fmt::format("{}: {}", modes_out_, saved->text())}});
}

void OverlapCommand::run(const Options& options, Terminal& terminal, Report& report) {
  const Stopwatch stopwatch;
  Workload work = workload();
  work.saved_modes = !modes_in_.empty() || !modes_out_.empty();
  ensemble::MemoryCheck memory(work, overlap_, terminal);
  const Ranks ranks = memory.guarding(ranks_of(host, overlap_.field));
  terminal.profile.enter("reading");
  const LoadedField field = load_field(field_name_, overlap_.field, overlap_.kernel, ranks);
  field.warn(terminal);
  report.json.set("field", field_json(field))
      .set("parameters", recorded_json(options))
      .set("instruction_set", instruction_set_of(overlap_.backend));
  report.text = table_text(heading_rows(overlap_, field)) + "\n";

  FieldOverlap overlap(field, overlap_, terminal);
  if (!modes_in_.empty()) {
    overlap.load_modes(modes_in_);
    report.json.set("loaded_modes", modes_in_);
  }
  ensemble::FieldResult& result = stored_;
  result.parameters = options.parameters();
  result.method = options.method();
  result.propagators = compute(overlap, report);
  overlap.describe(result);
  if (!out_.empty()) {
    terminal.profile.enter("writing");
    write_result(out_, result, ranks);
    report.json.set("out", out_);
    report.text += "\n" + table_text({{"wrote", out_}});
  }
  if (!modes_out_.empty()) save_modes(overlap, report);

  const Partition& partition = field.file.partition;
  report.json.set("assurance", to_string(result.assurance))
      .set("failure_probability", result.failure_probability);
  Rows rows{{"assurance", assurance_text(result.assurance, result.failure_probability)}};
  add_cost(overlap.visit([](const auto& chosen) { return chosen.cost(); }), stopwatch.seconds(), partition,
           report.json, rows);
  add_memory(report.json, memory.estimated_bytes(), partition.communicator());
  if (!partition.is_whole())
    report.json.set_in("cost", "rank_grid",
                       Json::array(std::array{partition.grid()[2], partition.grid()[3]}));
  report.text += "\n" + table_text(rows);
}

}  // namespace epsqcd::cli
