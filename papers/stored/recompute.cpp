#include "papers/stored/recompute.hpp"

#include <fstream>
#include <iterator>

#include <fmt/format.h>

#include "core/io/text.hpp"
#include "core/require.hpp"
#include "ensemble/field/loaded_field.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"
#include "ensemble/text.hpp"
#include "papers/volumes.hpp"

namespace epsqcd::papers {
namespace {

namespace fs = std::filesystem;
using ensemble::FileLock;

FieldRange parse_field_range(std::string_view text) {
  const Series& series = series_called(io::take_until(text, ":"));
  require_input(!text.empty(), "name the fields of the series, as in {0}:1 or {0}:1-{1}", series.name,
                series.chain.count);
  const bool several = text.find('-') != std::string_view::npos;
  const int first = io::parse_integer(io::take_until(text, "-"), "the first field");
  const int last = several ? io::parse_integer(text, "the last field") : first;
  require_input(1 <= first && first <= last && last <= series.chain.count,
                "the fields of {} run from 1 up to {}", series.name, series.chain.count);
  return {&series, first, last};
}

NumberTable table_in(const fs::path& path, const Series& series) {
  if (!exists(path)) return {};
  std::ifstream file(path, std::ios::binary);
  try {
    return parse_table(std::string(std::istreambuf_iterator<char>(file), {}), series.origin());
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: {}. Choose another folder, or remove the file", path.string(), error.what()));
  }
}

fs::path generated_field(const Series& series, int place, const fs::path& folder, int threads,
                         const ensemble::Host& host) {
  ensemble::GenerateOptions chain = series.chain;
  chain.out = folder / ensemble::dims_text(chain.dims);
  chain.count = place;
  chain.threads = threads;
  const FileLock lock(chain.out.string() + ".lock", FileLock::Wait::yes);
  return ensemble::generate(chain, host).files.at(place - 1);
}

FieldNumbers measured_numbers(const Series& series, const fs::path& file, int threads,
                              const ensemble::Host& host) {
  ensemble::Measurement measurement = series.measurement;
  ensemble::OverlapOptions& options = measurement.overlap;
  options.field.threads = threads;
  const ensemble::FieldResult result = ensemble::measure_field(file.string(), measurement, host);
  require_input(result.status != ensemble::Status::bad, "{}", result.reason);
  require_premise(result.status == ensemble::Status::done, "{}", result.reason);
  FieldNumbers numbers = numbers_of(result);
  if (!series.counts_iterations) return numbers;
  host.monitor->report({"counting iterations"});
  const auto loaded = ensemble::load_field(file.string(), options.field, options.kernel, {});
  Diagnostics diagnostics(loaded.file.field, options.kernel, options.settings.seed, {.threads = threads});
  count_iterations(diagnostics, series.chain.dims[0], numbers.quantities);
  return numbers;
}

}  // namespace

std::vector<FieldRange> parse_field_ranges(const std::vector<std::string>& texts) {
  std::vector<FieldRange> ranges;
  for (std::string_view text : texts) {
    do {
      ranges.push_back(parse_field_range(io::take_until(text, ",")));
    } while (!text.empty());
  }
  return ranges;
}

std::vector<Finding> compared_numbers(const std::string& id, const FieldNumbers& stored,
                                      const FieldNumbers& fresh) {
  Finding bounded{id, "The stored numbers agree with a new measurement, within their bounds", {}};
  if (stored.stored_hash != fresh.stored_hash) {
    bounded.obstacle = stored.hash.empty() ? "Nothing is stored for this field."
                                           : "The links have another hash here, so this is another field.";
    return {bounded};
  }
  bounded.rigorous = true;
  bounded.conditions = {
      at_most("distance / bounds", largest_disagreement(stored.quantities, fresh.quantities), 1)};
  if (!bounded.holds() || !fresh.quantities.contains("iterations")) return {bounded};
  Finding counted{.id = id + "-iterations",
                  .paper = "CG takes about the stored numbers of iterations",
                  .conditions = {},
                  .excuse = "The counts depend on rounding."};
  for (const int n : {0, 1}) {
    counted.conditions.push_back(about(n == 0 ? "without modes" : "with modes",
                                       fresh.quantities.at("iterations").at(n).value,
                                       stored.quantities.at("iterations").at(n).value));
  }
  return {bounded, counted};
}

ClaimResult recompute(const FieldRange& range, const fs::path& folder, int threads,
                      const ensemble::Host& host) {
  const Series& series = *range.series;
  const fs::path path = folder / (series.name + ".csv");
  ensemble::create_folder(folder);
  NumberTable stored = series.stored();
  NumberTable fresh = table_in(path, series);
  ClaimResult result{{}, {series.name, "Stored numbers, measured again", nullptr}};
  for (int place = range.first; place <= range.last; ++place) {
    const std::string id = fmt::format("{}:{}", series.name, place);
    try {
      if (!fresh.contains(place)) {
        host.monitor->set_subject(id);
        const FieldNumbers numbers =
            measured_numbers(series, generated_field(series, place, folder, threads, host), threads, host);
        const FileLock lock(folder / ".tables.lock", FileLock::Wait::yes);
        fresh = table_in(path, series);
        fresh[place] = numbers;
        ensemble::write_text_file(path, table_text(fresh, series.origin()));
      }
      std::ranges::move(compared_numbers(id, stored[place], fresh.at(place)),
                        std::back_inserter(result.findings));
    } catch (const Undecided& why) {
      result.undecided = true;
      result.findings.push_back(undecided_finding(id, "A new measurement of this field", why));
    }
  }
  return result;
}

}  // namespace epsqcd::papers
