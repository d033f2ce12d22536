// epsqcd reproduce
#include <cstdlib>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands/commands.hpp"
#include "cli/output/reproduce_report.hpp"
#include "core/require.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/text.hpp"
#include "ensemble/theory/scale.hpp"
#include "papers/quenched_ensemble.hpp"
#include "papers/stored/recompute.hpp"

namespace epsqcd::cli {
namespace {

class ReproduceCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.value("CLAIMS", "", names_, "Such as figure-1, 4.5, 9 or ensemble [all]");
    options.value("--out", "DIR", out_, "The folder for the report, its figures and their data [{}]");
    options.value("--seed", "N", setup_.seed, "Of the fields and of all random vectors [{}]");
    options.value("--extents", "L,L[,L...]", setup_.extents, "Of the quenched fields, at beta = 5.7 [{}]")
        .check([this] { papers::check_extents(setup_.extents); });
    declare_threads(options, setup_.threads);
    options.group("The stored numbers");
    options
        .value("--recompute", "SERIES:N[-M]", recompute_,
               "Measure these fields again, such as light:17, and compare")
        .check([this] { static_cast<void>(papers::parse_field_ranges(recompute_)); });
    options.flag("--unpack", unpack_, "Write the ensemble as results for analyse, in DIR/stored");
    options.group("Another ensemble");
    options.flag("--full", full_,
                 "Measure one in place of the stored one. This takes hours; a rerun resumes");
    const auto is_full = [this] { return full_; };
    options.value("--fields", "N", ensemble_.fields, "The number of fields; a rerun may raise it [{}]")
        .needs("--full", is_full)
        .within(2, 1e6);
    options.value("--dims", "XxYxZxT", ensemble_.dims, "Their extents [8x8x8x8]")
        .needs("--full", is_full)
        .check([this] { static_cast<void>(volume(ensemble_.dims)); });
    options.value("--beta", "B", ensemble_.beta, "Their coupling, from 5.7 to 6.92 [{}]")
        .needs("--full", is_full)
        .check([this] {
          require_input(
              ensemble_.beta >= ensemble::least_wilson_beta && ensemble_.beta <= ensemble::most_wilson_beta,
              "--beta must be from {} to {}, where the lattice spacing is known, not {}",
              ensemble::least_wilson_beta, ensemble::most_wilson_beta, ensemble_.beta);
        });
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    const Stopwatch stopwatch;
    std::vector<papers::Claim> claims = papers::chosen_claims(names_);
    if (names_.empty() && !recompute_.empty()) claims.clear();
    setup_.own_volumes = options.given("--extents");
    const std::filesystem::path folder = out_;
    ensemble::create_folder(folder);
    ensemble::Outputs outputs(host.inputs);
    Reproduction::claim_outputs(folder, outputs);
    // OpenBLAS reads this when it is first used. Its idle threads would spin through the timed measurements.
    setenv("OPENBLAS_NUM_THREADS", "1", 1);

    if (unpack_) papers::unpack_ensemble(folder / "stored", host);
    if (full_) setup_.ensemble = papers::complete_ensemble(ensemble_, setup_, folder, host);
    setup_.progress = terminal.callback();
    papers::Laboratory lab(setup_);
    Reproduction reproduction{
        {{"command", command_line(options)},
         {"version", fmt::format("epsqcd {}, {}", version(), chosen_instruction_set())}}};
    for (const papers::Claim& claim : claims) {
      const Stopwatch one;
      terminal.set_subject(fmt::format("claim {}", claim.name));
      terminal.profile.enter("claims");
      reproduction.claims.push_back(papers::examine(claim, lab));
      terminal.log(fmt::format("[{}/{}] {}: {}", reproduction.claims.size(), claims.size(), claim.name,
                               duration_text(one.seconds())));
    }
    for (const papers::FieldRange& range : papers::parse_field_ranges(recompute_))
      reproduction.claims.push_back(papers::recompute(range, folder / "recomputed", setup_.threads, host));
    terminal.profile.enter("writing");
    reproduction.write(folder, terminal);
    reproduction.record.push_back({"report", folder / "report.html"});
    reproduction.record.push_back({"time", duration_text(stopwatch.seconds())});

    report.passed = reproduction.passed();
    report.text = reproduction.text();
    report.json.set("parameters", parameters())
        .set("instruction_set", chosen_instruction_set())
        .set("out", out_)
        .set("passed", report.passed)
        .set("claims", reproduction.findings_json())
        .set("cost", Json().set("seconds", stopwatch.seconds()));
  }

 private:
  [[nodiscard]] Json parameters() const {
    Json json = Json()
                    .set("seed", static_cast<std::int64_t>(setup_.seed))
                    .set("extents", Json::array(setup_.extents))
                    .set("full", full_);
    if (full_)
      json.set("dims", Json::array(ensemble_.dims))
          .set("beta", ensemble_.beta)
          .set("fields", ensemble_.fields);
    return json;
  }

  /// One that gives the same findings.
  [[nodiscard]] std::string command_line(const Options& options) const {
    std::string line = "epsqcd reproduce";
    for (const std::string& name : names_) line += " " + ensemble::shell_quoted(name);
    line += fmt::format(" --seed {}", setup_.seed);
    if (options.given("--extents")) line += fmt::format(" --extents {}", fmt::join(setup_.extents, ","));
    for (const std::string& range : recompute_) line += " --recompute " + ensemble::shell_quoted(range);
    if (!full_) return line;
    return fmt::format("{} --full --dims {} --beta {} --fields {}", line, dims_text(ensemble_.dims),
                       ensemble_.beta, ensemble_.fields);
  }

  std::vector<std::string> names_;
  std::string out_ = "reproduction";
  std::vector<std::string> recompute_;
  bool unpack_ = false;
  bool full_ = false;
  papers::Setup setup_;
  papers::EnsemblePlan ensemble_;
};

}  // namespace

CommandEntry reproduce_command() {
  return {"reproduce", "Measure each statement of the paper, and give it a verdict",
          "  epsqcd reproduce\n"
          "  epsqcd reproduce figure-1 4.5 --out polynomials\n"
          "  epsqcd reproduce ensemble --unpack\n"
          "  epsqcd reproduce --recompute light:1",
          std::make_unique<ReproduceCommand>()};
}

}  // namespace epsqcd::cli
