#include "ensemble/field/field_overlap.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/io/labels.hpp"
#include "core/require.hpp"
#include "ensemble/field/doubles.hpp"
#include "ensemble/field/timed_backend.hpp"
#include "ensemble/store/attributes.hpp"
#include "ensemble/store/modes_file.hpp"
#include "ensemble/text.hpp"
#include "fast/split_backend.hpp"

namespace epsqcd::ensemble {
namespace {

template <class Real>
Overlap<Real> monitored(std::shared_ptr<Backend<Real>> backend, Settings settings, Monitor& monitor) {
  settings.progress = [&monitor](const Progress& progress) { monitor.report(progress); };
  return Overlap<Real>(std::make_shared<TimedBackend<Real>>(std::move(backend), monitor.profile), settings);
}

std::variant<Overlap<double>, Overlap<Multiprecision>> chosen_overlap(const FilePart& file,
                                                                      const OverlapOptions& options,
                                                                      Monitor& monitor) {
  monitor.profile.enter("set-up");
  const BackendChoice& backend = options.backend;
  const int threads = options.field.threads;
  if (backend.reference) {
    return monitored(
        reference_backend(file.field, options.kernel, {backend.digits, threads, backend.plain_loops}),
        options.settings, monitor);
  }
  return monitored(
      fast_backend(file.field, file.partition, options.kernel, {threads, backend.instruction_set}),
      options.settings, monitor);
}

}  // namespace

std::string instruction_set_of(const BackendChoice& backend) {
  return backend.plain_loops ? "none" : chosen_instruction_set({.instruction_set = backend.instruction_set});
}

std::string ModeCount::text() const {
  if (converged == vectors) return fmt::format("{} vectors, all of which have converged", vectors);
  return fmt::format(
      "{} vectors, of which the first {} have converged; the others only speed up a later search", vectors,
      converged);
}

FieldOverlap::FieldOverlap(const LoadedField& field, const OverlapOptions& options, Monitor& monitor)
    : field_(&field),
      options_(&options),
      monitor_(&monitor),
      scope_(options.backend.reference ? std::make_unique<DigitsScope>(options.backend.digits) : nullptr),
      overlap_(chosen_overlap(field.file, options, monitor)) {}

void FieldOverlap::require_inside(const Source& source) const {
  require_input(std::ranges::equal(source.position, field_->dims(), std::less()),
                "--position lies outside the {} lattice", dims_text(field_->dims()));
}

void FieldOverlap::load_modes(const std::filesystem::path& path) {
  monitor_->profile.enter("reading");
  const SavedModes<double> modes = read_modes(path, field_->file.partition, field_->hash, options_->kernel);
  visit([&](auto& overlap) { start_from(overlap, modes); });
}

std::optional<ModeCount> FieldOverlap::save_modes(const std::filesystem::path& path) {
  try {
    const SavedModes<double> modes =
        visit([](auto& overlap) { return in_doubles(overlap.kernel_modes().value()); });
    monitor_->profile.enter("writing");
    write_modes(path, field_->file.partition, field_->hash, options_->kernel, modes);
    return ModeCount{static_cast<int>(modes.vectors.size()), modes.converged};
  } catch (const Undecided& why) {
    monitor_->warn(
        fmt::format("{} was not written, since the modes are undecided: {}", path.string(), why.what()));
    return std::nullopt;
  }
}

void FieldOverlap::describe(FieldResult& result) const {
  const FilePart& file = field_->file;
  result.field = result.field | field_->attributes();
  result.field["name"] = field_->name;
  result.field["plaquette"] = plaquette(file.field, file.partition, options_->field.threads);
  if (field_->stored_plaquette) result.field["stored_plaquette"] = *field_->stored_plaquette;
  result.flow = field_->flow;
  const io::Labels labels = io::labels_of(file.header);
  if (labels.beta) result.field["beta"] = *labels.beta;
  if (!labels.sea_quarks.empty()) result.field["sea_quarks"] = labels.sea_quarks;
  if (!labels.ensemble.empty()) result.field["ensemble_label"] = labels.ensemble;
  if (!field_->warnings.empty())
    result.field["warnings"] = fmt::format("{}", fmt::join(field_->warnings, " "));
  result.method["instruction_set"] = instruction_set_of(options_->backend);
  result.assurance = options_->settings.assurance;
  result.failure_probability =
      std::visit([](const auto& overlap) { return overlap.failure_probability(); }, overlap_);
}

}  // namespace epsqcd::ensemble
