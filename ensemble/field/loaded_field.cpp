#include "ensemble/field/loaded_field.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"
#include "ensemble/options/values.hpp"

namespace epsqcd::ensemble {
namespace {

std::vector<std::string> built_in_kinds() { return {"unit", "flux", "instanton"}; }

FilePart named_field(const std::string& name, const std::optional<Dims>& stated_dims, const Ranks& ranks) {
  const std::string kind = name.substr(0, name.find(':'));
  const std::size_t colon = name.find(':', kind.size() + 1);
  try {
    require_input((kind != "unit") == (colon != std::string::npos),
                  "write unit:XxYxZxT, flux:XxYxZxT:N,M or instanton:XxYxZxT:R");
    Dims dims{};
    parse_value(name.substr(kind.size() + 1, colon - kind.size() - 1), dims);
    require_input(stated_dims.value_or(dims) == dims, "--dims gives other extents");
    const Partition partition(dims, ranks);
    if (ranks.admit) ranks.admit(partition);
    if (kind == "unit") return {{GaugeField(partition.padded_dims()), kind}, partition};
    if (kind == "instanton") {
      double radius = 0;
      parse_value(name.substr(colon + 1), radius);
      return {{instanton_field(partition, radius), kind}, partition};
    }
    std::vector<int> flux;
    parse_value(name.substr(colon + 1), flux);
    require_input(flux.size() == 2, "the flux is two whole numbers, N,M");
    return {{flux_field(partition, flux[0], flux[1]), kind}, partition};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

void refuse_misspelt_kind(const std::string& name) {
  std::error_code error;
  const std::size_t colon = name.find(':');
  if (colon == std::string::npos || is_built_in_field(name) || std::filesystem::exists(name, error)) return;
  const std::string hint = suggestion(name.substr(0, colon), built_in_kinds());
  require_input(hint.empty(), "{} is neither a file nor a built-in field{}", name, hint);
}

// What the user must know about signs in the links, given what was asked for.
void settle_stored_signs(const FieldOptions& options, const KernelParameters& kernel, LoadedField& loaded) {
  using enum StoredSign;
  if (options.stored_sign == remove) {
    loaded.file.field = without_stored_signs(std::move(loaded.file.field), loaded.file.partition);
    loaded.warnings = loaded.file.warnings;
    const std::vector<std::string> notes = diagnose(loaded.file.field, loaded.file.partition).notes;
    loaded.warnings.insert(loaded.warnings.end(), notes.begin(), notes.end());
  } else if (loaded.diagnosis.stored_sign[3] && kernel.time_boundary == TimeBoundary::antiperiodic) {
    require_input(options.stored_sign == keep,
                  "{}: the links already hold the sign of an antiperiodic time boundary, and --time-boundary "
                  "antiperiodic would apply it twice. Add --stored-sign remove for antiperiodic quarks, or "
                  "--stored-sign keep to let the two signs cancel",
                  loaded.name);
    loaded.warnings.emplace_back("The sign is applied twice, as asked: the quarks are periodic in time.");
  }
}

// Phases multiply, so a twist may undo a sign that the user has in mind.
void warn_of_joint_phases(const FieldOptions& options, const KernelParameters& kernel, LoadedField& loaded) {
  for (int mu = 0; mu < 4; ++mu) {
    if (kernel.twist[mu] == 0) continue;
    if (loaded.diagnosis.stored_sign[mu] && options.stored_sign == StoredSign::unstated) {
      loaded.warnings.push_back(
          fmt::format("The twist in {} comes on top of the sign in the links. --stored-sign remove leaves "
                      "the twist alone.",
                      "xyzt"[mu]));
    }
    if (mu == 3 && kernel.time_boundary == TimeBoundary::antiperiodic) {
      loaded.warnings.push_back(
          fmt::format("The antiperiodic boundary adds 1 to the twist in t: the phase is exp(i pi {:g}).",
                      kernel.twist[3] + 1));
    }
  }
}

}  // namespace

Attributes LoadedField::attributes() const {
  return {{"dims", std::vector<std::int64_t>(dims().begin(), dims().end())},
          {"hash", hash},
          {"stored_hash", stored_hash},
          {"format", file.format},
          {"checksum", std::string(to_string(file.checksum))}};
}

void LoadedField::warn(Monitor& monitor) const {
  for (const std::string& warning : warnings) monitor.warn(fmt::format("{}: {}", name, warning));
}

bool is_built_in_field(const std::string& name) {
  return std::ranges::any_of(built_in_kinds(),
                             [&name](const std::string& kind) { return name.starts_with(kind + ":"); });
}

Ranks ranks_of(const Host& host, const FieldOptions& options) {
  return {host.ranks ? host.ranks : std::make_shared<Communicator>(), options.rank_grid};
}

LoadedField load_field(const std::string& name, const FieldOptions& options, const KernelParameters& kernel,
                       const Ranks& ranks, double flow_time) {
  ranks.communicator->together([&] { refuse_misspelt_kind(name); });
  FilePart file = is_built_in_field(name) ? named_field(name, options.read.dims, ranks)
                                          : read_gauge_file(name, options.read, ranks);
  const Partition partition = file.partition;
  const Diagnosis diagnosis = diagnose(file.field, partition);
  const std::string stored_hash = field_hash(file.field, partition);
  std::vector<std::string> warnings = file.warnings;
  warnings.insert(warnings.end(), diagnosis.notes.begin(), diagnosis.notes.end());
  LoadedField loaded{name, std::move(file), diagnosis, stored_hash, stored_hash, warnings};

  settle_stored_signs(options, kernel, loaded);
  warn_of_joint_phases(options, kernel, loaded);
  GaugeField& field = loaded.file.field;
  const int steps = options.smearing_steps;
  if (options.smearing != Smearing::none)
    loaded.stored_plaquette = plaquette(field, partition, options.threads);
  if (options.reunitarise) field = reunitarised(std::move(field), partition, options.threads);
  if (flow_time > 0) loaded.flow = flow_history(field, partition, flow_time, options.threads);
  if (options.smearing == Smearing::flow)
    field = flowed(std::move(field), partition, options.flow_time, options.threads);
  if (options.smearing == Smearing::stout)
    field = stout_smeared(std::move(field), partition, {options.stout_rho, steps}, options.threads);
  if (options.smearing == Smearing::hyp) {
    const std::vector<double>& alpha = options.hyp_alpha;
    field = hyp_smeared(std::move(field), partition, {{alpha.at(0), alpha.at(1), alpha.at(2)}, steps},
                        options.threads);
  }
  if (options.stored_sign == StoredSign::remove || options.reunitarise || options.smearing != Smearing::none)
    loaded.hash = field_hash(field, partition);
  return loaded;
}

}  // namespace epsqcd::ensemble
