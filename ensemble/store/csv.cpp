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

  CsvRow& with(const Estimate& x) {
    value = x.value;
    error = x.error;
    return *this;
  }
  CsvRow& with(const Average& x) {
    bound = x.bound;
    return with(static_cast<const Estimate&>(x));
  }

  [[nodiscard]] std::string line() const {
    std::string text(quantity);
    for (const Cell& cell : {mass, sector, k, t, t2, fields, value, error, bound, prediction}) {
      text += cell && std::isfinite(*cell) ? fmt::format(",{}", *cell) : ",";
    }
    return fmt::format("{},{},{}\n", text, csv_text(name), csv_text(note));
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
  std::string text = fmt::format("{}value,error,bound,prediction,name,note\n", analysis_table_start);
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
  for (const CorrelatorAverage& one : analysis.correlators) text += correlator_lines(one, analysis.dims[3]);
  for (const auto& [name, index] : analysis.history) {
    text += CsvRow{.quantity = "index", .value = index, .name = name}.line();
  }
  return text;
}

}  // namespace epsqcd::ensemble
