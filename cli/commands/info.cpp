// epsqcd info
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/output/results.hpp"
#include "ensemble/store/flow_group.hpp"

namespace epsqcd::cli {
namespace {

std::string verification_text(Verification verification) {
  if (verification == Verification::absent) return "unverified: none is stored";
  return verification == Verification::verified ? "verified" : "WRONG, and ignored as asked";
}

void add_flow(const FlowHistory& flow, Report& report) {
  ensemble::for_each_flow_list(
      [&report](const char* name, const auto& list) { report.json.set_in("flow", name, Json::array(list)); },
      flow);
  Rows rows{{"flow time", "plaquette", "action density E", "t^2 E", " charge"}};
  for (std::size_t i = 0; i < flow.time.size(); ++i) {
    const double t = flow.time[i];
    rows.push_back({fmt::format("{:g}", t), fmt::format("{:.6f}", flow.plaquette[i]),
                    fmt::format("{:.6f}", flow.action_density[i]),
                    fmt::format("{:.5f}", t * t * flow.action_density[i]),
                    fmt::format("{: .4f}", flow.charge[i])});
  }
  report.text += "\n" + table_text(rows) + "\n";
  for (const auto& [name, scale] : {std::pair{"t0", flow.t0}, {"w0", flow.w0}}) {
    report.json.set_in("flow", name, scale ? Json(*scale) : Json());
    report.text += fmt::format("{}  {}\n", name, scale ? fmt::format("{:.4f}", *scale) : "not reached");
  }
}

class InfoCommand final : public Command {
 public:
  void declare(Options& options) override {
    declare_field_argument(options, name_);
    options.flag("--header", header_, "Also list the header of the file (the JSON always has it)");
    declare_flow_history(options, flow_history_);
    ensemble::declare(options, overlap_);
  }

  bool shares_work() const override { return true; }

  void run(const Options& /*options*/, Terminal& terminal, Report& report) override {
    terminal.profile.enter("reading");
    const LoadedField loaded =
        load_field(name_, overlap_.field, overlap_.kernel, ranks_of(host, overlap_.field), flow_history_);
    const FilePart& file = loaded.file;
    const Diagnosis& diagnosis = loaded.diagnosis;
    terminal.profile.enter("plaquette");
    const double mean_plaquette = plaquette(file.field, file.partition, overlap_.field.threads);
    const double mean_trace = link_trace(file.field, file.partition);
    const auto entry_json = [](const HeaderEntry& e) {
      return Json().set("key", e.key).set("value", e.value);
    };
    report.json.set("field", field_json(loaded))
        .set("parameters", operator_json(overlap_.field, overlap_.kernel))
        .set("format", file.format)
        .set("precision", file.precision)
        .set("dims", Json::array(loaded.dims()))
        .set("plaquette", mean_plaquette)
        .set("link_trace", mean_trace)
        .set("checksum", to_string(file.checksum))
        .set("stored_plaquette", to_string(file.plaquette))
        .set("unitarity_error", diagnosis.unitarity_error)
        .set("determinant_error", diagnosis.determinant_error)
        .set("stored_sign", Json::array(diagnosis.stored_sign))
        .set("open_boundary", diagnosis.open_boundary)
        .set("header", Json::array(file.header, entry_json));

    Rows rows{{"field", name_},
              {"format", fmt::format("{}, {} bits", file.format, file.precision)},
              {"extents", dims_text(loaded.dims())},
              {"plaquette", fmt::format("{:.14f}", mean_plaquette)},
              {"link trace", fmt::format("{:.14f}", mean_trace)},
              {"checksum", verification_text(file.checksum)},
              {"stored plaquette", verification_text(file.plaquette)},
              {"largest |U U+ - 1|", fmt::format("{:.1e}", diagnosis.unitarity_error)},
              {"largest |det U - 1|", fmt::format("{:.1e}", diagnosis.determinant_error)},
              {"hash", loaded.hash}};
    if (loaded.hash != loaded.stored_hash) {
      rows.push_back({"hash as stored", loaded.stored_hash});
      rows.push_back(
          {"note", "Plaquette, link trace and hash are those of the links as the options leave them."});
    }
    for (const std::string& warning : loaded.warnings) rows.push_back({"warning", warning});
    report.text = table_text(rows);
    if (flow_history_ > 0) add_flow(loaded.flow, report);
    if (!header_) return;
    rows.clear();
    for (const HeaderEntry& entry : file.header) rows.push_back({entry.key, entry.value});
    report.text += "\n";
    report.text += table_text(rows);
  }

 private:
  std::string name_;
  bool header_ = false;
  double flow_history_ = 0;
  ensemble::OverlapOptions
      overlap_;  // all of them, so that one set of options serves every command on a field
};

}  // namespace

CommandEntry info_command() {
  return {"info", "Read and verify a gauge file, and describe its field",
          "  epsqcd info field.nersc --header\n"
          "  epsqcd info field.lime --dims 8x8x8x16 --json\n"
          "  epsqcd info field.nersc --smearing hyp\n"
          "  epsqcd info field.nersc --flow-history 4",
          std::make_unique<InfoCommand>()};
}

}  // namespace epsqcd::cli
