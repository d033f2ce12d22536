// epsqcd analyse
#include "cli/commands/commands.hpp"
#include "cli/output/analysis_report.hpp"
#include "core/require.hpp"
#include "ensemble/report/analysis_page.hpp"
#include "ensemble/store/csv.hpp"

namespace epsqcd::cli {
namespace {

class AnalyseCommand final : public Command {
 public:
  void declare(Options& options) override { ensemble::declare(options, analyse_); }

  void run(const Options& options, Terminal& /*terminal*/, Report& report) override {
    const bool prints_csv = analyse_.csv == "-";
    const bool prints_page = analyse_.report == "-";
    require_input(!prints_csv || !options.given("--json"), "--csv - and --json both want standard output");
    require_input(!prints_page || !(prints_csv || options.given("--json")),
                  "--report - and {} both want standard output", prints_csv ? "--csv -" : "--json");
    if (prints_csv) analyse_.csv.clear();
    if (prints_page) analyse_.report.clear();
    ensemble::Analysis analysis;
    try {
      analysis = ensemble::analyse(analyse_, host);
    } catch (const ensemble::PlotError& error) {
      analysis = error.analysis();
      report.error = error.what();
    }
    report.json.set("bin_size", analyse_.bin_size);
    add_analysis(report.json, analysis);
    if (!analyse_.plots.empty()) report.json.set("plots", Json::array(analysis.plots));
    report.json.set("warnings", Json::array(analysis.warnings));
    report.text = prints_csv    ? ensemble::analysis_csv(analysis)
                  : prints_page ? ensemble::analysis_page(analysis, analyse_.title)
                                : analysis_text(analysis);
  }

 private:
  ensemble::AnalyseOptions analyse_;
};

}  // namespace

CommandEntry analyse_command() {
  return {"analyse", "Averages over the results of measure, and Sigma and F with a verdict",
          "  epsqcd analyse results\n"
          "  epsqcd analyse results --beta 5.8 --report report.html\n"
          "  epsqcd analyse results --flavours 2 --sea-mass 0.003 --spacing 0.11\n"
          "  epsqcd analyse results --bin-size 5 --csv averages.csv --plots figures --title 'beta = 5.8'",
          std::make_unique<AnalyseCommand>()};
}

}  // namespace epsqcd::cli
