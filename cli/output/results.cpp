#include "cli/output/results.hpp"

#include <fmt/format.h>

#include "ensemble/field/memory.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/store/attributes.hpp"
#include "ensemble/store/entries.hpp"

namespace epsqcd::cli {

using ensemble::operator|;

Json field_json(const ensemble::LoadedField& field) {
  return Json(field.attributes()).set("name", field.name).set("warnings", Json::array(field.warnings));
}

Json recorded_json(const ensemble::Options& options) { return options.parameters() | options.method(); }

Json operator_json(const ensemble::FieldOptions& field, const KernelParameters& kernel) {
  return ensemble::checked_record(field).parameters | ensemble::checked_record(kernel).parameters;
}

std::string kernel_text(const KernelParameters& kernel) {
  std::string text = fmt::format("s = {}", kernel.s);
  if (kernel.clover != 0) text += fmt::format(", clover {}", kernel.clover);
  if (kernel.twist != std::array<double, 4>{})
    text += ", twist " + ensemble::typed_text(std::vector(kernel.twist.begin(), kernel.twist.end()));
  if (kernel.time_boundary == TimeBoundary::antiperiodic) return text + ", antiperiodic in time";
  return kernel.twist[3] == 0 ? text + ", periodic in time" : text;
}

std::string assurance_text(Assurance assurance, double failure_probability) {
  if (assurance == Assurance::proved) return "proved";
  if (assurance == Assurance::estimated)
    return "estimated (the premises are assumed, so all bounds are estimates)";
  return fmt::format("probable (failure probability <= {})", upper_text(failure_probability));
}

std::string eigenvalue_table(const std::string& heading, const std::vector<Number>& eigenvalues) {
  Rows rows{{"  k", " " + heading}};
  for (const Number& eigenvalue : eigenvalues) {
    rows.push_back({fmt::format("{:3}", rows.size()), sign_aligned(bounded_text(eigenvalue))});
  }
  return table_text(rows);
}

std::string solve_text(double mass, const SolveReport& solve, bool left_handed) {
  std::string text = fmt::format(
      "mass {}: residual <= {}{}, {} iterations, {} zero modes separated\n", mass, upper_text(solve.residual),
      solve.tolerance_reached ? "" : " (rounding keeps it above the tolerance; all bounds hold)",
      solve.iterations, solve.separated_zero_modes);
  if (left_handed) return text + "That is the residual of the normal equations for the left-handed blocks.\n";
  if (solve.separated_zero_modes == 0) return text;
  return text +
         fmt::format(
             "That is the residual of the remainder. With the zero modes, the full residual is <= {}.\n",
             upper_text(solve.full_residual));
}

Json solve_json(double mass, const SolveReport& solve) {
  Json json = Json().set("mass", mass);
  ensemble::for_each_solve_entry([&json](const char* name, auto value) { json.set(name, value); }, solve);
  return json;
}

void add_memory(Json& json, std::int64_t estimated_bytes, Communicator& ranks) {
  json.set_in("cost", "estimated_bytes", estimated_bytes);
  json.set_in("cost", "peak_bytes", ensemble::peak_bytes(ranks));
}

}  // namespace epsqcd::cli
