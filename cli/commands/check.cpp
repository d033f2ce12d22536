// epsqcd check
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/commands/overlap_command.hpp"
#include "cli/output/correlators.hpp"
#include "ensemble/check/judge.hpp"

namespace epsqcd::cli {
namespace {

void add_checked_propagator(const PropagatorCheck<double>& found, bool list_mesons, Report& report) {
  Json json = Json()
                  .set("mass", found.mass)
                  .set("full_residual", found.full_residual)
                  .set("residual_lower", found.residual_lower)
                  .set("column_residuals", Json::array(found.column_residuals));
  ensemble::for_each_correlator(correlator_setter(json), found);
  Json list = Json::array();
  list.push(std::move(json));
  report.json.set("propagators", std::move(list));
  report.text += fmt::format("mass {:.15g}: the residual of the worst column is from {} to {}\n", found.mass,
                             lower_text(found.residual_lower), upper_text(found.full_residual));
  report.text += two_point_table(found) + (list_mesons ? "\n" + meson_table(found) : "");
}

void add_checked_vectors(const VectorCheck& found, Report& report) {
  Json list = Json::array();
  Rows rows{{"vector", " Re eigenvalue", " Im eigenvalue", "residual", " chirality"}};
  for (const auto& [value, residual, chirality] : found.vectors) {
    list.push(Json()
                  .set("real", value.real())
                  .set("imaginary", value.imag())
                  .set("residual", residual)
                  .set("chirality", chirality));
    rows.push_back({fmt::format("{:6}", rows.size() - 1), fmt::format("{: .10f}", value.real()),
                    fmt::format("{: .10f}", value.imag()), "<= " + upper_text(residual),
                    fmt::format("{: .4f}", chirality)});
  }
  const std::vector<Number> missed = to_numbers(found.missed);
  report.json.set("vectors", std::move(list))
      .set("independent", found.independent)
      .set("threshold", found.threshold)
      .set("below", found.below)
      .set("missed", bounded_list_json(missed));
  report.text += table_text(rows) +
                 fmt::format("\nThey span {} modes. The operator has {} below a modulus of about {:.6g}.\n",
                             found.independent, found.below, found.threshold);
  if (!missed.empty()) report.text += eigenvalue_table("missed eigenvalue", missed);
}

class CheckCommand final : public OverlapCommand {
  void declare_own(Options& options) override {
    options.flag("--mesons", list_mesons_, "Also list the other meson channels (the JSON always has them)");
    ensemble::declare(options, request_);
  }
  Workload workload() const override { return check_workload(request_); }

  std::vector<Propagator<double>> compute(FieldOverlap& overlap, Report& report) override {
    const ensemble::CheckReport found = judge(overlap, request_, overlap_, *host.monitor);
    report.passed = found.passed;
    report.json.set("passed", found.passed).set("verdict", found.verdict).set("file_format", found.format);
    if (found.propagator) add_checked_propagator(*found.propagator, list_mesons_, report);
    if (found.vectors) add_checked_vectors(*found.vectors, report);
    if (const auto& fit = found.diagnosis)
      report.json.set("diagnosis",
                      Json().set("options", fit->options).set("estimated_residual", fit->residual));
    report.text += "\n" + found.verdict + "\n";
    return {};
  }

  ensemble::CheckRequest request_;
  bool list_mesons_ = false;
};

}  // namespace

CommandEntry check_command() {
  return {"check", "Judge another code's propagator or eigenvectors",
          "  epsqcd check field.nersc --propagator theirs.npy --basis degrand-rossi --mass 0.01\n"
          "  epsqcd check field.lime --propagator theirs.lime --basis degrand-rossi --normalisation unit \\\n"
          "      --subtracted --mass 0.004 --time-boundary antiperiodic --tolerance 1e-7\n"
          "  epsqcd check field.nersc --vectors modes.npy --of kernel",
          std::make_unique<CheckCommand>()};
}

}  // namespace epsqcd::cli
