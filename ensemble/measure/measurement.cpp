#include "ensemble/measure/measurement.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include "core/require.hpp"
#include "ensemble/field/doubles.hpp"
#include "ensemble/field/field_overlap.hpp"
#include "ensemble/measure/source_positions.hpp"
#include "ensemble/store/eigenvector_group.hpp"
#include "ensemble/store/result_file.hpp"
#include "ensemble/store/solves.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

Workload workload_of(const Measurement& measurement, bool saved_modes) {
  Workload work = solve_workload(measurement.masses, measurement.propagator);
  work.dirac_modes = true;
  work.saved_modes = saved_modes;
  work.dirac_eigenvalues = std::max(work.dirac_eigenvalues, measurement.count);
  if (measurement.propagator.keep_columns) work.kept_columns += 12 * work.masses * (measurement.sources - 1);
  if (measurement.densities) work.kept_columns += 3 * measurement.count;
  return work;
}

using Solved = std::vector<std::vector<Propagator<double>>>;

// One source after the other, at the masses that lack it.
template <class Real>
void solve_missing(Overlap<Real>& overlap, PropagatorOptions options, const std::vector<double>& masses,
                   const std::vector<Dims>& positions, Solved& solved) {
  options.weak = true;
  for (std::size_t j = 0; j < positions.size(); ++j) {
    std::vector<double> missing;
    for (std::size_t m = 0; m < masses.size(); ++m) {
      if (solved[m].size() == j) missing.push_back(masses[m]);
    }
    if (missing.empty()) continue;
    options.source.position = positions[j];
    auto found = all_in_doubles(overlap.propagators(missing, options).value());
    auto next = found.begin();
    for (auto& sources : solved) {
      if (sources.size() == j) sources.push_back(std::move(*next++));
    }
  }
}

template <class Real>
void measure_spectrum(Overlap<Real>& overlap, const Measurement& measurement, FieldResult& result) {
  // The eigenvalues come first, so that one count serves them and the index.
  std::optional<Certified<DiracSpectrum<Real>>> spectrum;
  if (measurement.count > 0 && !result.spectrum)
    spectrum = overlap.spectrum(measurement.count, measurement.accuracy);
  if (!result.index) result.index = overlap.index().value();
  if (spectrum) result.spectrum = in_doubles(spectrum->value());
  if (measurement.densities && !result.eigenvectors) {
    auto vectors = in_doubles(overlap.eigenvectors(measurement.count, measurement.vector_accuracy).value());
    if (!measurement.keep_vectors) drop_lattice_data(vectors);
    result.eigenvectors = std::move(vectors);
  }
}

// Computes what the result lacks.
template <class Real>
void measure_on(Overlap<Real>& overlap, const Measurement& measurement, const std::vector<double>& masses,
                const std::vector<Dims>& positions, FieldResult& result) {
  const auto attempt = [&result](const auto& part) {
    try {
      part();
    } catch (const Undecided& why) {
      result.status = Status::undecided;
      result.reason = why.what();
    }
  };
  Solved solved;
  for (const double mass : masses) solved.push_back(sources_at(result, mass));
  set_propagators(result, {});
  // The solves pay for more low modes than the spectrum would, and so make that cheaper.
  attempt([&] { solve_missing(overlap, measurement.propagator, masses, positions, solved); });
  attempt([&] { measure_spectrum(overlap, measurement, result); });
  set_propagators(result, std::move(solved));
}

// An attempt that was undecided before any solve is repeated as a whole, since the method may have changed.
void take_over(FieldResult earlier, const std::string& hash, FieldResult& result) {
  result.parameters =
      Solves::of(earlier.parameters).joined(Solves::of(result.parameters)).recorded_in(result.parameters);
  if (earlier.status != Status::done && earlier.propagators.empty()) return;
  require_input(attribute<std::string>(earlier.field, "hash") == hash,
                "its result is kept as it is, since that was measured on links with another hash");
  result.index = earlier.index;
  result.spectrum = std::move(earlier.spectrum);
  result.eigenvectors = std::move(earlier.eigenvectors);
  result.propagators = std::move(earlier.propagators);
  result.by_source = std::move(earlier.by_source);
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

Measurer::Measurer(const Measurement& measurement, const Host& host, bool saved_modes)
    : measurement_(&measurement),
      monitor_(host.monitor.get()),
      record_(checked_record(measurement)),
      memory_(workload_of(measurement, saved_modes), measurement.overlap, *monitor_),
      ranks_(memory_.guarding(ranks_of(host, measurement.overlap.field))) {}

FieldResult Measurer::measured(FieldResult result, const std::string& file, const ModeFiles& modes,
                               const std::filesystem::path& earlier) const {
  const OverlapOptions& options = measurement_->overlap;
  monitor_->profile.enter("reading");
  const LoadedField field =
      load_field(file, options.field, options.kernel, ranks_, measurement_->flow_history);
  field.warn(*monitor_);
  FieldOverlap overlap(field, options, *monitor_);
  if (!measurement_->masses.empty()) overlap.require_inside(measurement_->propagator.source);
  if (!earlier.empty()) take_over(read_whole_result(earlier, ranks_), field.hash, result);
  const Solves solves = Solves::of(result.parameters);
  const std::vector<Dims> positions =
      source_positions(field.dims(), measurement_->propagator.source, solves.sources);
  if (solves.sources > 1) {
    std::vector<std::int64_t> listed;
    for (const Dims& position : positions) listed.insert(listed.end(), position.begin(), position.end());
    result.field["source_positions"] = listed;
  }
  // If only some ranks see the file, the others say so when they read it.
  if (ranks_.communicator->sum(int{!modes.load.empty() && exists(modes.load)}) > 0) {
    overlap.load_modes(modes.load);
    result.method["loaded_modes"] = modes.load.string();
  } else if (!modes.load.empty()) {
    monitor_->warn(fmt::format("{} has no modes for {}, so they are found anew",
                               modes.load.parent_path().string(), modes.load.stem().string()));
  }
  overlap.visit([&](auto& chosen) { measure_on(chosen, *measurement_, solves.masses, positions, result); });
  monitor_->profile.enter("writing");
  overlap.describe(result);
  if (modes.save.empty() || !result.index) return result;
  if (const std::optional<ModeCount> saved = overlap.save_modes(modes.save))
    monitor_->log(fmt::format("{}: {}", modes.save.string(), saved->text()));
  return result;
}

FieldResult Measurer::run(const std::string& file, const ModeFiles& modes,
                          const std::filesystem::path& earlier) const {
  FieldResult described;
  described.field = {{"name", file}, {"file_stamp", file_stamp(file)}};
  described.parameters = record_.parameters;
  described.method = record_.method;
  try {
    return ranks_.communicator->together([&] { return measured(described, file, modes, earlier); });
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
