// A field is a function of the one before it, and a 64-bit file holds it exactly. So the files are all the
// state that there is, and a run resumes from the last one that precedes a missing one.
#include <fmt/format.h>

#include <algorithm>

#include "core/require.hpp"
#include "ensemble/field/memory.hpp"
#include "ensemble/options/declarations.hpp"
#include "ensemble/stopwatch.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/store/record.hpp"
#include "ensemble/text.hpp"

namespace epsqcd::ensemble {
namespace {

// Holds the chain between its fields, and above all while it thermalises.
constexpr std::string_view checkpoint_name = ".checkpoint";
constexpr std::int64_t sweeps_between_checkpoints = 50;

struct ChainState {
  GaugeField field;
  std::int64_t sweeps = 0;
};

std::string header_value(const GaugeFile& file, std::string_view key) {
  const auto found = std::ranges::find(file.header, key, &HeaderEntry::key);
  return found == file.header.end() ? "" : found->value;
}

std::int64_t sweeps_of(const GenerateOptions& options, int n) {
  if (options.kind != FieldKind::heat_bath) return GenerateOptions{}.thermalise;  // names the one field
  return options.thermalise + std::int64_t{n} * options.interval;
}

std::filesystem::path field_path(const GenerateOptions& options, int n) {
  return options.out /
         fmt::format("field.{:06}.{}", sweeps_of(options, n), word_for(output_format_words, options.format));
}

class Chain {
 public:
  Chain(const GenerateOptions& options, Monitor& monitor)
      : options_(options),
        monitor_(monitor),
        chain_{options.beta.value_or(0), options.seed, options.over_relaxations},
        checkpoint_(options.out / checkpoint_name),
        label_(fmt::format("epsqcd beta {} seed {} over-relaxations {} start {}", chain_.beta, chain_.seed,
                           chain_.over_relaxations, options.hot_start ? "hot" : "cold")) {}

  void fill(const std::vector<int>& missing) const {
    const Stopwatch stopwatch;
    std::optional<ChainState> state;
    std::int64_t sweeps_done = 0;
    for (std::size_t k = 0; k < missing.size(); ++k) {
      const int n = missing[k];
      monitor_.profile.enter("reading");
      if (!state || state->sweeps != sweeps_of(options_, n - 1)) state = state_before(n);
      monitor_.set_subject(fmt::format("field {} of {}", n + 1, options_.count));
      sweeps_done += sweeps_of(options_, n) - state->sweeps;
      advance(*state, sweeps_of(options_, n));
      write_state(field_path(options_, n), *state, options_.format);
      const double sweeps_left = static_cast<double>(missing.size() - k - 1) * options_.interval;
      monitor_.log(fmt::format(
          "{}: plaquette {:.6f}; about {} left", field_path(options_, n).string(),
          plaquette(state->field, options_.threads),
          duration_text(stopwatch.seconds() * sweeps_left / std::max<std::int64_t>(sweeps_done, 1))));
    }
    std::filesystem::remove(checkpoint_);
  }

 private:
  void advance(ChainState& state, std::int64_t goal) const {
    const std::int64_t start = state.sweeps;
    while (state.sweeps < goal) {
      monitor_.report({"heat bath", static_cast<double>(state.sweeps - start) / (goal - start)});
      quenched_sweep(state.field, chain_, state.sweeps++, options_.threads);
      if ((state.sweeps - start) % sweeps_between_checkpoints == 0 && state.sweeps < goal)
        write_state(checkpoint_, state, OutputFormat::nersc);
    }
  }

  void write_state(const std::filesystem::path& path, const ChainState& state, OutputFormat format) const {
    monitor_.profile.enter("writing");
    write_gauge_file(path, state.field,
                     {.format = format,
                      .header = {{"BETA", fmt::format("{}", chain_.beta)},
                                 {"SEED", fmt::format("{}", chain_.seed)},
                                 {"SWEEPS", fmt::format("{}", state.sweeps)},
                                 {"SEQUENCE_NUMBER", fmt::format("{}", state.sweeps)},
                                 {"CHAIN", label_}}});
  }

  // The latest state on disk from which field n can be reached. All fields before n exist.
  [[nodiscard]] ChainState state_before(int n) const {
    const Dims& dims = options_.dims;
    const std::int64_t previous = n > 0 ? sweeps_of(options_, n - 1) : 0;
    if (exists(checkpoint_)) {
      GaugeFile file = read_gauge_file(checkpoint_);
      const std::int64_t sweeps = std::strtoll(header_value(file, "SWEEPS").c_str(), nullptr, 10);
      if (header_value(file, "CHAIN") == label_ && file.field.dims() == dims && previous < sweeps &&
          sweeps <= sweeps_of(options_, n)) {
        return {std::move(file.field), sweeps};
      }
    }
    if (n == 0) return {options_.hot_start ? random_field(dims, chain_.seed) : GaugeField(dims), 0};
    const std::filesystem::path path = field_path(options_, n - 1);
    GaugeFile file = read_gauge_file(path, {.dims = dims});
    const bool labelled =
        header_value(file, "CHAIN") == label_ && header_value(file, "SWEEPS") == std::to_string(previous);
    require_input(labelled || file.format == "openqcd", "{} is not the field that this chain wrote there",
                  path.string());
    return {std::move(file.field), previous};
  }

  const GenerateOptions& options_;
  Monitor& monitor_;
  QuenchedChain chain_;
  std::filesystem::path checkpoint_;
  std::string label_;
};

void write_single_field(const GenerateOptions& options, const std::filesystem::path& path) {
  write_gauge_file(path,
                   options.kind == FieldKind::unit
                       ? GaugeField(options.dims)
                       : flux_field(options.dims, options.flux[0], options.flux[1]),
                   {.format = options.format});
}

}  // namespace

GenerateReport generate(const GenerateOptions& options, const Host& host) {
  GenerateReport report{checked_record(options).parameters, {}};
  const bool is_chain = options.kind == FieldKind::heat_bath;
  const std::string folder = options.out.string();
  if (!exists(field_path(options, is_chain ? options.count - 1 : 0)))
    require_memory(4 * sizeof(Link) * static_cast<double>(volume(options.dims)));
  create_folder(options.out);
  const FileLock lock(options.out / ".generate.lock", FileLock::Wait::no);
  require_input(lock.held(), "another job is generating fields in {}", folder);
  const std::filesystem::path record = options.out / "generate.toml";
  const auto is_field_name = [](const std::string& name) { return name.starts_with("field."); };
  const bool has_fields = std::ranges::any_of(names_in(options.out, ""), is_field_name);
  require_input(exists(record) || !has_fields,
                "{} holds fields but no record of their parameters. Choose another folder", folder);

  // Fields are written only where there is no file. A missing one is reached from the one before it.
  Outputs outputs(host.inputs);
  std::vector<int> missing;
  for (int n = 0; n < (is_chain ? options.count : 1); ++n) {
    const std::filesystem::path& path = report.files.emplace_back(field_path(options, n));
    if (exists(path)) {
      outputs.add_input(path);
    } else {
      missing.push_back(n);
    }
  }
  if (is_chain) outputs.claim(options.out / checkpoint_name, FileKind::checkpoint);
  // A run that ended before it wrote any links binds nobody.
  const auto is_record = [&record](const std::filesystem::path& input) {
    std::error_code error;
    return equivalent(input, record, error);
  };
  const bool is_free = lock.excludes() && !has_fields && !exists(options.out / checkpoint_name) &&
                       std::ranges::none_of(host.inputs, is_record);
  try {
    bind_parameters(record, report.parameters, {});
  } catch (const InputError&) {
    if (!is_free) throw;
    remove_record(record);
    bind_parameters(record, report.parameters, {});
  }

  if (is_chain) {
    Chain(options, *host.monitor).fill(missing);
  } else if (!missing.empty()) {
    host.monitor->profile.enter("writing");
    write_single_field(options, report.files[0]);
  }
  report.written = static_cast<int>(missing.size());
  return report;
}

}  // namespace epsqcd::ensemble
