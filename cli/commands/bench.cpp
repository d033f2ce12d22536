// epsqcd bench
#include <fmt/format.h>

#include <algorithm>

#include <epsqcd/fast.hpp>
#include <epsqcd/minmax.hpp>

#include "cli/commands/commands.hpp"
#include "cli/output/results.hpp"
#include "core/lattice/backend_checks.hpp"
#include "ensemble/options/spelling.hpp"

namespace epsqcd::cli {
namespace {

enum class Timed { both, low, full };

/// The customary count for the hopping term, on one site of one vector.
constexpr double kernel_flop = 1320;
/// The lower end of the polynomial's interval, as on a typical field. It has no effect on the time.
constexpr double typical_eps = 0.001;
constexpr int max_vectors = 256;
constexpr std::size_t least_runs = 3;

/// One row of the result.
struct Trial {
  std::string instruction_set;
  Precision precision;
  int vectors;
  int threads;
  std::shared_ptr<Backend<double>> backend;
  std::shared_ptr<const Block> vector;  ///< a block repeats this random field
  std::vector<double> times{};  ///< of each run, in ns for one application of Q to one site of one vector
  double seconds = 0;           ///< of all runs

  /// Applies the polynomial of the sign function once, and measures its rounding errors as a certifier does.
  void run(const KernelSeries<double>& series) {
    const Block block = backend->gather(std::vector<Column>(vectors, {vector.get(), 0}), precision);
    Table<double> step_errors;
    const std::int64_t before = backend->kernel_applications(precision);
    const Stopwatch watch;
    static_cast<void>(backend->series(series, block, &step_errors));
    const double taken = watch.seconds();
    const std::int64_t sites = volume(backend->dims()) * (backend->kernel_applications(precision) - before);
    times.push_back(1e9 * taken / static_cast<double>(sites));
    seconds += taken;
  }
};

class BenchCommand final : public Command {
 public:
  void declare(Options& options) override {
    declare_field_argument(options, name_);
    options.value("--vectors", "N[,N...]", vectors_, "Vectors in a block, up to 256 [{}]")
        .within(1, max_vectors);
    options.choice("--precision", timed_,
                   {{"both", Timed::both}, {"single", Timed::low}, {"double", Timed::full}},
                   "Of the vectors");
    options.value("--isa", "NAME", instruction_set_,
                  "avx512, avx2, sse4, neon, portable, or all [EPSQCD_ISA, or the best]");
    options.value("--degree", "N", degree_, "Of the polynomial, from 1 to 400 [{}]").within(1, 400);
    options.value("--seconds", "S", seconds_, "Repeat each row for this long, and at least 3 times [{}]")
        .within(0, 3600);
    ensemble::declare(options, kernel_);
    ensemble::declare(options, field_);
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    sets_ = ensemble::is_same_word(instruction_set_, "all")
                ? instruction_sets()
                : std::vector{chosen_instruction_set({.instruction_set = instruction_set_})};
    terminal.profile.enter("reading");
    const LoadedField loaded = load_field(name_, field_, kernel_, ranks_of(host, field_));
    loaded.warn(terminal);
    terminal.profile.enter("timing");
    std::vector<Trial> trials = plan(loaded.file.field, options.given("--threads"));
    time_in_turns(trials, terminal);

    Json list = Json::array();
    Rows rows{{"isa", "precision", "vectors", "threads", "ns a site", "best", "GFlop/s", "runs"}};
    for (Trial& trial : trials) {
      std::ranges::sort(trial.times);
      const int runs = static_cast<int>(trial.times.size());
      const double median = (trial.times[(runs - 1) / 2] + trial.times[runs / 2]) / 2;
      const char* const precision = trial.precision == Precision::low ? "single" : "double";
      list.push(Json()
                    .set("isa", trial.instruction_set)
                    .set("precision", precision)
                    .set("vectors", trial.vectors)
                    .set("threads", trial.threads)
                    .set("ns_per_site", median)
                    .set("best_ns_per_site", trial.times.front())
                    .set("gflops", kernel_flop / median)
                    .set("runs", runs));
      rows.push_back({trial.instruction_set, precision, std::to_string(trial.vectors),
                      std::to_string(trial.threads), fmt::format("{:.1f}", median),
                      fmt::format("{:.1f}", trial.times.front()), fmt::format("{:.1f}", kernel_flop / median),
                      std::to_string(runs)});
    }
    report.json.set("field", field_json(loaded))
        .set("parameters", options.parameters())
        .set("degree", degree_)
        .set("kernel", std::move(list));
    report.text = fmt::format("One Q on one site of one vector, in a polynomial of degree {} on {}\n\n{}",
                              degree_, dims_text(loaded.file.field.dims()), table_text(rows));
  }

 private:
  /// Unless their number is given, one thread is compared with all.
  [[nodiscard]] std::vector<Trial> plan(const GaugeField& field, bool threads_given) const {
    std::vector<int> teams{thread_count(field_.threads)};
    if (!threads_given && teams.front() > 1) teams.insert(teams.begin(), 1);
    std::vector<Trial> trials;
    for (const std::string& set : sets_) {
      for (const int threads : teams) {
        const auto backend = fast_backend(field, kernel_, {.threads = threads, .instruction_set = set});
        const auto vector = std::make_shared<const Block>(backend->random(1, {}));
        for (const Precision precision : {Precision::low, Precision::full}) {
          if (timed_ == (precision == Precision::low ? Timed::full : Timed::low)) continue;
          for (const int vectors : vectors_)
            trials.push_back({set, precision, vectors, threads, backend, vector});
        }
      }
    }
    return trials;
  }

  /// The rows take turns, the least advanced first, so that a change in the machine's load meets them all
  /// alike.
  void time_in_turns(std::vector<Trial>& trials, Terminal& terminal) const {
    const std::vector<double> coefficients =
        minmax_of_degree<double>(typical_eps, degree_).value().coefficients;
    KernelSeries<double> series{trials.front().backend->kernel_norm_limit(), typical_eps, {degree_ + 1, 1}};
    for (int k = 0; k <= degree_; ++k) series.coefficients(k, 0) = coefficients[k];
    const auto part_done = [this](const Trial& trial) {
      const double runs_done = static_cast<double>(trial.times.size()) / least_runs;
      return trial.seconds < seconds_ ? std::min(runs_done, trial.seconds / seconds_) : runs_done;
    };
    for (;;) {
      Trial& next = *std::ranges::min_element(trials, {}, part_done);
      if (part_done(next) >= 1) return;
      terminal.report({"timing", part_done(next)});
      next.run(series);
    }
  }

  std::string name_;
  ensemble::FieldOptions field_;
  KernelParameters kernel_;
  std::vector<int> vectors_{1, 8, 12};
  Timed timed_ = Timed::both;
  std::string instruction_set_;
  std::vector<std::string> sets_;
  int degree_ = 20;
  double seconds_ = 0.3;
};

}  // namespace

CommandEntry bench_command() {
  return {"bench", "Time the kernel Q inside the sign function",
          "  epsqcd bench unit:8x8x8x8\n"
          "  epsqcd bench field.nersc --vectors 4,12 --precision single --isa all --threads 1",
          std::make_unique<BenchCommand>()};
}

}  // namespace epsqcd::cli
