#include "cli/output/profile.hpp"

#include <fmt/format.h>

#include "cli/output/table.hpp"
#include "ensemble/field/memory.hpp"

namespace epsqcd::cli {

ProfileReport profile_report(const ensemble::Profile& profile, Communicator& ranks) {
  using Entry = ensemble::Profile::Entry;
  const std::vector<Entry> stages = profile.stages();
  const std::vector<Entry> operations = profile.operations();
  const double waited = ranks.waited_seconds();
  const std::int64_t peak = ensemble::peak_bytes(ranks);
  double total = 0;
  for (const Entry& stage : stages) total += stage.seconds;

  const auto stage_json = [](const Entry& e) { return Json().set("name", e.name).set("seconds", e.seconds); };
  const auto operation_json = [&](const Entry& e) { return stage_json(e).set("calls", e.calls); };
  Json json = Json()
                  .set("seconds", total)
                  .set("stages", Json::array(stages, stage_json))
                  .set("operations", Json::array(operations, operation_json))
                  .set("peak_memory_bytes", peak);
  if (ranks.size() > 1) json.set("waiting_seconds", waited);

  const auto row = [total](const std::string& name, double seconds, std::int64_t calls = 0) {
    return Rows::value_type{name, fmt::format("{:9.3f}", seconds),
                            fmt::format("{:5.1f}%", 100 * seconds / total),
                            calls > 0 ? fmt::format("{:8}", calls) : ""};
  };
  Rows rows{{"stage", "  seconds", " share"}};
  for (const Entry& stage : stages) rows.push_back(row(stage.name, stage.seconds));
  rows.push_back(row("in all", total));
  if (!operations.empty()) {
    rows.push_back({""});
    rows.push_back({"operation", "  seconds", " share", "   calls"});
    double rest = total;
    for (const Entry& operation : operations) {
      rows.push_back(row(operation.name, operation.seconds, operation.calls));
      rest -= operation.seconds;
    }
    rows.push_back(row("outside the backend", rest));
  }
  rows.push_back({""});
  if (ranks.size() > 1) rows.push_back(row("waiting for ranks", waited));
  rows.push_back({"peak memory", fmt::format("{:9.1f}", 1e-6 * static_cast<double>(peak)), "MB"});
  return {std::move(json), table_text(rows)};
}

}  // namespace epsqcd::cli
