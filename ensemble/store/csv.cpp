#include "ensemble/store/csv.hpp"

#include <fmt/format.h>

#include <cmath>

#include "ensemble/store/outputs.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

using Cell = std::optional<double>;

struct CsvRow {
  std::string_view quantity;
  Cell mass{}, sector{}, k{}, t{}, t2{}, fields{}, value{}, error{}, bound{}, prediction{};
  std::string name{}, note{};
  Cell gamma_error{}, tau_int{};

  CsvRow& with(const Estimate& x) {
    value = x.value;
    error = x.error;
    gamma_error = x.gamma_error;
    tau_int = x.tau_int;
    return *this;
  }
  CsvRow& with(const Average& x) {
    bound = x.bound;
    return with(static_cast<const Estimate&>(x));
  }

  [[nodiscard]] std::string line() const {
    const auto number = [](const Cell& cell) {
      return cell && std::isfinite(*cell) ? fmt::format(",{}", *cell) : ",";
    };
    std::string text(quantity);
    for (const Cell& cell : {mass, sector, k, t, t2, fields, value, error, bound, prediction}) {
      text += number(cell);
    }
    return fmt::format("{},{},{}{}{}\n", text, csv_text(name), csv_text(note), number(gamma_error),
                       number(tau_int));
  }
};

std::string eigenvalue_lines(const EigenvalueAverage& one) {
  const auto row = [&](std::string_view quantity, Cell prediction) {
    return CsvRow{.quantity = quantity,
                  .sector = one.sector,
                  .k = one.k,
                  .fields = one.fields,
                  .prediction = prediction};
  };
  return row("eigenvalue", one.predicted_zeta).with(one.mean).line() +
         row("eigenvalue_ratio", one.predicted_ratio).with(one.ratio).line() +
         row("sigma", {}).with(one.sigma).line();
}

// The columns t and t2 hold the ends of the bin.
std::string spectral_lines(const SpectralBin& bin) {
  const auto line = [&bin](std::string_view quantity, const Estimate& x) {
    return CsvRow{.quantity = quantity, .sector = bin.sector, .t = bin.from, .t2 = bin.to}.with(x).line();
  };
  return line("spectral_density", bin.density) +
         (bin.participation ? line("participation", *bin.participation) : "");
}

std::string correlator_lines(const CorrelatorAverage& one, int times) {
  std::string text;
  CsvRow row{.quantity = one.name, .mass = one.mass, .sector = one.sector, .fields = one.fields};
  for (int n = 0; n < std::ssize(one.values); ++n) {
    row.t = one.two_times ? n / times : n;
    if (one.two_times) row.t2 = n % times;
    text += row.with(one.values[n]).line();
  }
  return text;
}

std::string fit_lines(const std::string& name, const Fit& fit, Cell mass = {}) {
  const std::string title = "fit_" + name;
  CsvRow row{.quantity = title,
             .mass = mass,
             .fields = fit.fields,
             .name = to_string(fit.verdict),
             .note = fit.statement};
  std::string text = (fit.value ? row.with(*fit.value) : row).line();
  if (fit.in_mev) text += CsvRow{.quantity = title + "_in_mev", .mass = mass}.with(*fit.in_mev).line();
  if (fit.degrees_of_freedom == 0) return text;
  return text +
         CsvRow{.quantity = title + "_chi_squared",
                .mass = mass,
                .value = fit.chi_squared,
                .prediction = fit.degrees_of_freedom}
             .line() +
         CsvRow{.quantity = title + "_probability", .mass = mass, .value = fit.probability}.line();
}

std::string constant_lines(const Constants& constants) {
  std::string text =
      CsvRow{.quantity = "theory", .note = constants.theory}.line() +
      CsvRow{.quantity = "spacing", .value = constants.spacing, .note = constants.scale}.line() +
      fit_lines("sigma", constants.sigma) + fit_lines("z", constants.z) +
      fit_lines(constants.f_is_bare ? "bare_f" : "f", constants.f);
  for (const auto& [mass, mu, pion] : constants.masses)
    text += CsvRow{.quantity = "m_sigma_v", .mass = mass, .value = mu}.line() +
            fit_lines("pion_mass", pion, mass);
  for (const auto& [mass, sector, values] : constants.effective_masses) {
    for (int t = 0; t < std::ssize(values); ++t)
      text +=
          CsvRow{.quantity = "effective_mass", .mass = mass, .sector = sector, .t = t}.with(values[t]).line();
  }
  return text;
}

std::string flow_lines(const Analysis& analysis, const FlowAnalysis& flow) {
  std::string text;
  for (const auto& [name, x] : {std::pair{"flow_t0", flow.t0},
                                {"flow_w0", flow.w0},
                                {"flow_mean_squared_charge", flow.mean_squared_charge},
                                {"flow_mean_squared_difference", flow.mean_squared_difference}}) {
    if (x) text += CsvRow{.quantity = name, .fields = analysis.fields}.with(*x).line();
  }
  for (std::size_t n = 0; n < flow.charges.size(); ++n)
    text +=
        CsvRow{.quantity = "flow_charge", .value = flow.charges[n], .name = analysis.history[n].first}.line();
  return text;
}

}  // namespace

std::string csv_text(std::string_view text) {
  if (text.empty()) return "";
  std::string cell = "\"";
  bool at_start = true;
  for (const char c : printable(text)) {
    if (at_start && std::string_view("=+-@").find(c) != std::string_view::npos) cell += '\'';
    at_start = c == ';' || (at_start && (c == ' ' || c == '"'));
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell + '"';
}

std::string analysis_csv(const Analysis& analysis) {
  std::string text =
      fmt::format("{}value,error,bound,prediction,name,note,gamma_error,tau_int\n", analysis_table_start);
  text += CsvRow{.quantity = "assurance",
                 .fields = analysis.fields,
                 .value = analysis.failure_probability,
                 .note = std::string(to_string(analysis.assurance))}
              .line();
  for (const LeftOut& one : analysis.left_out) {
    text += CsvRow{.quantity = "left_out", .name = one.name, .note = one.cause + ": " + one.reason}.line();
  }
  const auto overall = [&](std::string_view quantity, const Estimate& x) {
    text += CsvRow{.quantity = quantity, .fields = analysis.fields}.with(x).line();
  };
  overall("mean_index", analysis.mean_index);
  overall("mean_squared_index", analysis.mean_squared_index);
  overall("susceptibility", analysis.susceptibility);
  if (analysis.sigma) text += CsvRow{.quantity = "sigma"}.with(*analysis.sigma).line();
  for (const EigenvalueAverage& one : analysis.eigenvalues) text += eigenvalue_lines(one);
  for (const SpectralBin& bin : analysis.spectral_density) text += spectral_lines(bin);
  if (analysis.average != "none") text += CsvRow{.quantity = "average", .name = analysis.average}.line();
  for (const CorrelatorAverage& one : analysis.correlators) text += correlator_lines(one, analysis.dims[3]);
  for (const auto& [name, index] : analysis.history) {
    text += CsvRow{.quantity = "index", .value = index, .name = name}.line();
  }
  if (analysis.flow) text += flow_lines(analysis, *analysis.flow);
  return text + constant_lines(analysis.constants);
}

}  // namespace epsqcd::ensemble
