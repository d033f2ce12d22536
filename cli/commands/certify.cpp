// epsqcd certify
#include <algorithm>
#include <cstdlib>

#include <fmt/ranges.h>

#include "cli/commands/commands.hpp"
#include "cli/output/certify_page.hpp"
#include "cli/output/results.hpp"
#include "core/require.hpp"
#include "ensemble/field/field_overlap.hpp"
#include "ensemble/store/folder.hpp"

namespace epsqcd::cli {
namespace {

enum class Suite { quick, full };
const ensemble::Choices<Suite> suite_words{{"quick", Suite::quick}, {"full", Suite::full}};

Json check_json(const Check& check) {
  return Json()
      .set("id", check.id)
      .set("statement", check.statement)
      .set("estimate", check.estimate)
      .set("measured", check.measured)
      .set("bound", check.bound)
      .set("ratio", check.ratio())
      .set("holds", check.holds())
      .set("truth", check.truth)
      .set("truth_error", check.truth_error)
      .set("where", check.where)
      .set("trials", check.trials)
      .set("failures", check.failures);
}

Json omission_json(const Omission& omission) {
  return Json()
      .set("part", omission.part)
      .set("reason", omission.reason)
      .set("where", omission.where)
      .set("count", omission.count);
}

std::string verdict_text(const Certificate& certificate) {
  const auto& checks = certificate.checks;
  std::int64_t trials = 0;
  for (const Check& check : checks) trials += check.trials;
  const auto violated = std::ranges::count_if(checks, &Check::violated);
  const auto exceeded =
      static_cast<std::int64_t>(checks.size()) - std::ranges::count_if(checks, &Check::holds) - violated;
  return fmt::format("{}: {} checks in {} trials, {} violated{}; {} of {} field{} undecided",
                     certificate.passed() ? "PASSED" : "NOT PASSED", checks.size(), trials, violated,
                     exceeded > 0 ? fmt::format(", {} estimates exceeded", exceeded) : "",
                     certificate.undecided_fields, certificate.fields, certificate.fields == 1 ? "" : "s");
}

/// Which truths were used, what did not hold, and what gave no verdict.
Rows remark_rows(const Certificate& certificate) {
  Rows rows;
  const auto add = [&](const std::string& label, const std::vector<Omission>& omissions) {
    for (const Omission& one : omissions) {
      const std::string place =
          one.where.empty() ? "" : fmt::format(" [{} times, first on {}]", one.count, one.where);
      rows.push_back({label, fmt::format("{}: {}{}", one.part, one.reason, place)});
    }
  };
  std::map<std::string, std::vector<std::string>> by_truth;
  for (const Check& check : certificate.checks) by_truth[check.truth].push_back(check.id);
  for (const auto& [truth, ids] : by_truth)
    rows.push_back({"truth", fmt::format("{}: {}", truth, fmt::join(ids, ", "))});
  add("left out", certificate.left_out);
  add("UNDECIDED", certificate.undecided);
  for (const Check& check : certificate.checks) {
    if (check.holds()) continue;
    rows.push_back({outcome_text(check),
                    fmt::format("{} in {} of {} trials; worst: {} (truth: {}, to {:.1e})", check.id,
                                check.failures, check.trials, check.where, check.truth, check.truth_error)});
  }
  return rows;
}

class CertifyCommand final : public Command {
 public:
  void declare(Options& options) override {
    const auto is_full = [this] { return suite_ == Suite::full; };
    Option& field = declare_field_argument(options, name_);
    field.required = false;
    field.help += " [a built-in field with a zero mode]";
    options.choice("--suite", suite_, suite_words, "quick: one field; full: seeded families of small fields")
        .parameter();
    options.value("--fields", "N", count_, "How many fields the full suite takes [{}]")
        .needs("--suite full", is_full)
        .parameter();
    options.value("--first-field", "N", first_, "The number of the first of them [{}]")
        .needs("--suite full", is_full)
        .parameter();
    options
        .value("--html", "FILE", page_,
               "Also write the certificate as a page with a plot; - for standard output")
        .writes(FileKind::certificate_page, [this] { return page_ != "-"; });
    options
        .flag("--no-reference-truth", reference_truth_, "Past 512 sites, check only identities; much quicker",
              false)
        .parameter([this] { return !reference_truth_; });
    ensemble::declare(options, overlap_);
  }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    const Stopwatch stopwatch;
    validate(options);
    Rows record;
    const Certificate certificate = certify(options, terminal, report, record);
    for (const auto& [property, count] : certificate.coverage)
      record.push_back({property, certificate.fields == 1 ? "yes" : fmt::format("{} fields", count)});
    record.push_back({"time", duration_text(stopwatch.seconds())});

    Json coverage = Json(ensemble::Attributes{});
    for (const auto& [property, count] : certificate.coverage) coverage.set(property, count);
    report.passed = certificate.passed();
    report.json.set("passed", report.passed)
        .set("fields", certificate.fields)
        .set("undecided_fields", certificate.undecided_fields)
        .set("coverage", std::move(coverage))
        .set("checks", Json::array(certificate.checks, check_json))
        .set("left_out", Json::array(certificate.left_out, omission_json))
        .set("undecided_parts", Json::array(certificate.undecided, omission_json))
        .set("cost", Json().set("seconds", stopwatch.seconds()));
    const std::string remarks = table_text(remark_rows(certificate));
    report.text =
        fmt::format("{}\n{}\n{}{}{}\n", table_text(record), table_text(check_rows(certificate, false)),
                    remarks, remarks.empty() ? "" : "\n", verdict_text(certificate));
    if (page_.empty()) return;
    std::string all_parameters = recorded_json(options).text();
    std::erase(all_parameters, '\n');
    record.push_back({"parameters", all_parameters});
    std::string page = certificate_page(certificate, record, verdict_text(certificate));
    if (page_ == "-") {
      report.text = std::move(page);
    } else {
      ensemble::write_text_file(page_, page);
    }
  }

 private:
  void validate(const Options& options) const {
    require_input(page_ != "-" || !options.given("--json"), "--html - and --json both want standard output");
    require_input(count_ >= 1 && first_ >= 0 && count_ <= max_sweep_fields - first_,
                  "--fields must be at least 1, --first-field at least 0, and their sum at most {}",
                  max_sweep_fields);
    require_input(suite_ == Suite::quick || !options.given("FIELD"),
                  "--suite full makes its own fields; use --suite quick for a FIELD");
    if (options.given("FIELD")) return;
    for (const std::string_view option :
         {"--dims", "--ignore-checksum", "--stored-sign", "--reunitarise", "--smearing"})
      require_input(!options.given(option), "{} needs a FIELD", option);
    for (const std::string_view option : {"--s", "--time-boundary"}) {
      require_input(suite_ == Suite::quick || !options.given(option),
                    "{} needs --suite quick: the full suite chooses it for each field", option);
    }
  }

  [[nodiscard]] LoadedField built_in() const {
    const int extent = overlap_.backend.reference ? 2 : 4;  // its truth is in MPFR
    GaugeFile file{built_in_field({extent, extent, extent, extent}), "built-in"};
    const std::string hash = field_hash(file.field);
    const Partition whole(file.field.dims());
    return {"built-in", {std::move(file), whole}, {}, hash, hash, {}};
  }

  Certificate certify(const Options& options, Terminal& terminal, Report& report, Rows& record) const {
    CertifyOptions chosen{overlap_.settings, {overlap_.field.threads, overlap_.backend.instruction_set}};
    const std::string instruction_set = instruction_set_of(overlap_.backend);
    chosen.settings.progress = terminal.callback();
    if (overlap_.backend.reference) chosen.reference_digits = overlap_.backend.digits;
    chosen.plain_loops = overlap_.backend.plain_loops;
    chosen.reference_truth = reference_truth_;
    const bool one_field = suite_ == Suite::quick;

    std::string sets;
    for (const std::string& set : instruction_sets()) sets += (sets.empty() ? "" : ", ") + set;
    record = {{"version", fmt::format("epsqcd {}", version())},
              {"suite", fmt::format("{}, seed {}, assurance {}", ensemble::word_for(suite_words, suite_),
                                    chosen.settings.seed, to_string(chosen.settings.assurance))},
              {"backend", chosen.reference_digits
                              ? fmt::format("reference, {} digits", *chosen.reference_digits)
                              : fmt::format("fast, {} (this machine has {})", instruction_set, sets)}};
    report.json.set("parameters", recorded_json(options))
        .set("instruction_set", instruction_set)
        .set("instruction_sets", Json::array(instruction_sets()));
    if (!one_field) {
      record.push_back({"seeded fields", fmt::format("{} to {}", first_, first_ + count_ - 1)});
      return certify_families(count_, chosen, first_);
    }
    terminal.profile.enter("reading");
    const LoadedField field = options.given("FIELD") ? load_field(name_, overlap_.field, overlap_.kernel,
                                                                  ranks_of(host, overlap_.field))
                                                     : built_in();
    field.warn(terminal);
    report.json.set("field", field_json(field));
    record.push_back({"field", fmt::format("{} ({})", field.name, dims_text(field.file.field.dims()))});
    record.push_back({"hash", field.hash});
    record.push_back({"kernel", kernel_text(overlap_.kernel)});
    terminal.profile.enter("set-up");
    return certify_field(field.file.field, overlap_.kernel, chosen);
  }

  std::string name_;
  Suite suite_ = Suite::quick;
  int count_ = 200;
  int first_ = 0;
  std::string page_;
  bool reference_truth_ = true;
  ensemble::OverlapOptions overlap_;
};

}  // namespace

CommandEntry certify_command() {
  return {"certify", "Hold every bound against ground truth",
          "  epsqcd certify\n"
          "  epsqcd certify field.nersc --s 0.6 --html certificate.html\n"
          "  epsqcd certify --suite full --fields 2000 --seed 7",
          std::make_unique<CertifyCommand>()};
}

}  // namespace epsqcd::cli
