#include "ensemble/measure/measurement.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include "core/require.hpp"
#include "ensemble/field/doubles.hpp"
#include "ensemble/field/field_overlap.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

Workload workload_of(const Measurement& measurement) {
  Workload work = solve_workload(measurement.masses, measurement.propagator);
  work.dirac_modes = true;
  work.dirac_eigenvalues = measurement.count;
  return work;
}

template <class Real>
void measure_on(Overlap<Real>& overlap, const Measurement& measurement, FieldResult& result) {
  try {
    result.index = overlap.index().value();
    if (measurement.count > 0)
      result.spectrum = in_doubles(overlap.spectrum(measurement.count, measurement.accuracy).value());
    if (measurement.masses.empty()) return;
    PropagatorOptions options = measurement.propagator;
    options.weak = true;
    result.propagators = all_in_doubles(overlap.propagators(measurement.masses, options).value());
  } catch (const Undecided& why) {
    result.status = Status::undecided;
    result.reason = why.what();
  }
}

}  // namespace

std::string file_stamp(const std::string& file) {
  struct stat status{};
  std::error_code error;
  const std::filesystem::path path = std::filesystem::canonical(file, error);
  if (is_built_in_field(file) || error || stat(path.c_str(), &status) != 0) return "";
  return printable(fmt::format("{} {}.{:09} {}", status.st_size, status.st_mtim.tv_sec,
                               status.st_mtim.tv_nsec, path.string()));
}

Measurer::Measurer(const Measurement& measurement, const Host& host)
    : measurement_(&measurement),
      monitor_(host.monitor.get()),
      record_(checked_record(measurement)),
      memory_(workload_of(measurement), measurement.overlap, *monitor_),
      ranks_(memory_.guarding(ranks_of(host, measurement.overlap.field))) {}

FieldResult Measurer::measured(FieldResult result, const std::string& file, const ModeFiles& modes) const {
  const OverlapOptions& options = measurement_->overlap;
  monitor_->profile.enter("reading");
  const LoadedField field = load_field(file, options.field, options.kernel, ranks_);
  field.warn(*monitor_);
  FieldOverlap overlap(field, options, *monitor_);
  if (!measurement_->masses.empty()) overlap.require_inside(measurement_->propagator.source);
  // If only some ranks see the file, the others say so when they read it.
  if (ranks_.communicator->sum(int{!modes.load.empty() && exists(modes.load)}) > 0) {
    overlap.load_modes(modes.load);
    result.method["loaded_modes"] = modes.load.string();
  } else if (!modes.load.empty()) {
    monitor_->warn(fmt::format("{} has no modes for {}, so they are found anew",
                               modes.load.parent_path().string(), modes.load.stem().string()));
  }
  overlap.visit([&](auto& chosen) { measure_on(chosen, *measurement_, result); });
  monitor_->profile.enter("writing");
  overlap.describe(result);
  if (modes.save.empty() || !result.index) return result;
  if (const std::optional<ModeCount> saved = overlap.save_modes(modes.save))
    monitor_->log(fmt::format("{}: {}", modes.save.string(), saved->text()));
  return result;
}

FieldResult Measurer::run(const std::string& file, const ModeFiles& modes) const {
  FieldResult described;
  described.field = {{"name", file}, {"file_stamp", file_stamp(file)}};
  described.parameters = record_.parameters;
  described.method = record_.method;
  try {
    return ranks_.communicator->together([&] { return measured(described, file, modes); });
  } catch (const InputError& error) {
    described.status = Status::bad;
    described.reason = error.what();
    return described;
  }
}

std::string Measurer::stored_hash(const std::string& file) const {
  const FieldOptions as_stored{.read = measurement_->overlap.field.read};
  return ranks_.communicator->together(
      [&] { return load_field(file, as_stored, {}, {ranks_.communicator, ranks_.grid}).stored_hash; });
}

FieldResult measure_field(const std::string& field, const Measurement& measurement, const Host& host) {
  const Measurer measurer(measurement, host);
  require_input(!measurement.overlap.backend.reference || measurer.ranks().communicator->size() == 1,
                "the reference backend stays on one rank");
  return measurer.run(field);
}

}  // namespace epsqcd::ensemble
