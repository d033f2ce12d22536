// epsqcd index
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"

namespace epsqcd::cli {
namespace {

class IndexCommand final : public OverlapCommand {
  Workload workload() const override { return {.dirac_modes = true}; }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    const int index = overlap.visit([](auto& chosen) { return chosen.index().value(); });
    report.json.set("index", index);
    report.text += fmt::format("index  {}\n", index);
    return {};
  }
};

}  // namespace

CommandEntry index_command() {
  return {"index", "The index n+ - n- of the overlap operator",
          "  epsqcd index field.nersc\n"
          "  epsqcd index flux:4x4x4x4:1,1 --assurance proved --json",
          std::make_unique<IndexCommand>()};
}

}  // namespace epsqcd::cli
