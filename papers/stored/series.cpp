#include "papers/stored/series.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/require.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/options/spelling.hpp"
#include "ensemble/store/attributes.hpp"
#include "ensemble/store/entries.hpp"
#include "ensemble/store/folder.hpp"
#include "papers/volumes.hpp"

namespace epsqcd::papers {
namespace {

struct DataLine {
  std::string_view series;
  std::string_view text;
};

/// The build makes these from the files in papers/data.
const std::initializer_list<DataLine> data_lines{
#include "stored_lines.inc"
};

Series smeared_series(std::string name, const Dims& dims, int fields, int interval) {
  Series series{
      std::move(name), {.dims = dims, .beta = series_beta, .count = fields, .interval = interval}, {}};
  series.measurement.accuracy = 1e-3;
  series.measurement.overlap.kernel.s = 0;
  series.measurement.overlap.field.smearing = ensemble::Smearing::hyp;
  series.measurement.overlap.field.smearing_steps = 2;
  series.measurement.propagator.tolerance = 1e-6;
  return series;
}

std::vector<Series> planned_series() {
  constexpr Dims dims{9, 9, 9, 10};
  Series light = smeared_series("light", dims, 300, 10);
  light.measurement.masses = {0.005, 0.015, 0.03};
  PropagatorOptions& propagator = light.measurement.propagator;
  propagator.left_handed = true;
  propagator.average = Averaging::low;
  propagator.low_modes = 4;
  propagator.low_mode_accuracy = 1e-6;

  Series heavy = smeared_series("heavy", dims, 30, 10);
  heavy.measurement.count = 1;
  heavy.measurement.masses = {0.08, 0.16};

  std::vector<Series> all{light, heavy};
  for (const int extent : {9, 10, 12}) {
    all.push_back(smeared_series(fmt::format("volume-{}", extent), {extent, extent, extent, extent}, 3, 20));
    all.back().measurement.accuracy = 1e-2;
    all.back().counts_iterations = true;
  }
  return all;
}

std::string listed(const ensemble::Attributes& attributes) {
  std::string text;
  for (const auto& [name, value] : ensemble::to_texts(attributes))
    text += fmt::format(" {} = {};", name, value);
  return text;
}

// Calls visit(name, list) for each list of bounded numbers that a propagator can have.
template <class Visit, class Solved>
void for_each_list(const Visit& visit, Solved& propagator) {
  const auto with_prefix = [&](const char* prefix, auto& channels) {
    ensemble::for_each_channel(
        [&](const char* name, auto& list) {
          visit(fmt::format("{}{} m={}", prefix, name, propagator.mass), list);
        },
        channels);
  };
  with_prefix("", propagator);
  if (propagator.averaged) with_prefix("averaged ", *propagator.averaged);
}

std::string solve_name(double mass) { return fmt::format("solve m={}", mass); }

Propagator<double> propagator_in(const Quantities& quantities, double mass) {
  Propagator<double> propagator;
  propagator.mass = mass;
  const std::vector<Bounded<double>>& solve = quantities.at(solve_name(mass));
  std::size_t next = 0;
  ensemble::for_each_solve_entry(
      [&]<class T>(const char* /*name*/, T& entry) { entry = static_cast<T>(solve.at(next++).value); },
      propagator);
  if (next < solve.size()) propagator.averaged = {static_cast<int>(solve[next].value)};
  for_each_list(
      [&quantities](const std::string& name, auto& list) {
        if (quantities.contains(name)) list = quantities.at(name);
      },
      propagator);
  return propagator;
}

}  // namespace

std::string Series::origin() const {
  using ensemble::checked_record;
  ensemble::GenerateOptions options = chain;
  options.out = name;
  const ensemble::Record measured = checked_record(measurement);
  return fmt::format("epsqcd reproduce --recompute {}:1-{}\ngenerate:{}\nmeasure:{}", name, chain.count,
                     listed(checked_record(options).parameters),
                     listed(measured.parameters) + listed(measured.method));
}

NumberTable Series::stored() const {
  std::string text;
  for (const DataLine& line : data_lines) {
    if (line.series == name) text.append(line.text) += '\n';
  }
  return text.empty() ? NumberTable() : parse_table(text, origin());
}

ensemble::Sample Series::sample(const NumberTable& table) const {
  const ensemble::Record record = ensemble::checked_record(measurement);
  ensemble::Sample sample;
  for (const auto& [place, numbers] : table) {
    const Quantities& quantities = numbers.quantities;
    ensemble::NamedResult& result = sample.fields.emplace_back();
    result.name = fmt::format("{}.{:03}", name, place);
    result.field = {{"name", fmt::format("{}:{}", name, place)},
                    {"dims", std::vector<std::int64_t>(chain.dims.begin(), chain.dims.end())},
                    {"stored_hash", numbers.stored_hash},
                    {"hash", numbers.hash}};
    result.parameters = record.parameters;
    result.method = record.method;
    result.assurance = measurement.overlap.settings.assurance;
    result.failure_probability = quantities.at("failure_probability").at(0).value;
    result.index = static_cast<int>(quantities.at("index").at(0).value);
    result.spectrum = {*result.index, quantities.at("eigenvalues")};
    for (const double mass : measurement.masses)
      result.propagators.push_back(propagator_in(quantities, mass));
  }
  return sample;
}

const std::vector<Series>& all_series() {
  static const std::vector<Series> all = planned_series();
  return all;
}

const Series& series_called(std::string_view name) {
  std::vector<std::string> known;
  for (const Series& series : all_series()) {
    if (ensemble::is_same_word(series.name, name)) return series;
    known.emplace_back(series.name);
  }
  throw InputError(fmt::format("there is no series '{}'. The series are {}{}", name, fmt::join(known, ", "),
                               ensemble::suggestion(name, known)));
}

FieldNumbers numbers_of(const ensemble::FieldResult& result) {
  const std::optional<DiracSpectrum<double>>& spectrum = result.spectrum;
  if (!spectrum || spectrum->paired_zero_modes > 0) throw Undecided("the lowest eigenvalues are not known");
  Quantities quantities = quantities_of(*spectrum);
  quantities["failure_probability"] = {{result.failure_probability, HUGE_VAL}};
  for (const Propagator<double>& propagator : result.propagators) {
    std::vector<Bounded<double>>& solve = quantities[solve_name(propagator.mass)];
    const auto add = [&solve](const char* /*name*/, double entry) { solve.push_back({entry, HUGE_VAL}); };
    ensemble::for_each_solve_entry(add, propagator);
    if (propagator.averaged) add("low_modes", propagator.averaged->low_modes);
    for_each_list(
        [&quantities](const std::string& name, const auto& list) {
          if (!list.empty()) quantities[name] = list;
        },
        propagator);
  }
  return {ensemble::attribute<std::string>(result.field, "stored_hash"),
          ensemble::attribute<std::string>(result.field, "hash"), shortened(std::move(quantities))};
}

void unpack_ensemble(const std::filesystem::path& folder, const ensemble::Host& host) {
  ensemble::Outputs outputs(host.inputs);
  std::map<std::filesystem::path, ensemble::NamedResult> files;
  for (const Series& series : all_series()) {
    if (series.counts_iterations) continue;
    for (const ensemble::NamedResult& result : series.sample(series.stored()).fields) {
      const auto path = folder / series.name / (result.name + std::string(ensemble::result_suffix));
      outputs.claim(path, ensemble::FileKind::result);
      files[path] = result;
    }
  }
  for (const auto& [path, result] : files) {
    ensemble::create_folder(path.parent_path());
    ensemble::write_result(path, result);
  }
}

}  // namespace epsqcd::papers
