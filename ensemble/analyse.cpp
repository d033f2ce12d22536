// From a folder of results to its averages, its table and its figures.
#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "ensemble/options/declarations.hpp"
#include "ensemble/plots/analysis_plots.hpp"
#include "ensemble/report/analysis_page.hpp"
#include "ensemble/statistics/analysis.hpp"
#include "ensemble/store/csv.hpp"
#include "ensemble/store/folder.hpp"
#include "ensemble/store/pyerrors.hpp"

namespace epsqcd::ensemble {
namespace {

// With fewer, the error of an error is above a quarter of it.
constexpr int least_reliable_bins = 10;

void claim_analysis_outputs(const AnalyseOptions& options, const Host& host) {
  Outputs outputs(host.inputs);
  for (const std::string& name : names_in(options.folder, result_suffix))
    outputs.add_input(options.folder / (name + std::string(result_suffix)));
  if (!options.csv.empty()) outputs.claim_writable(options.csv, FileKind::analysis_table);
  if (!options.report.empty()) outputs.claim_writable(options.report, FileKind::analysis_page);
  if (!options.pyerrors.empty()) outputs.claim_writable(options.pyerrors, FileKind::pyerrors);
  if (options.plots.empty()) return;
  for (const std::string& name : analysis_plot_names())
    claim_plot(outputs, options.plots, name, options.plot_format);
}

void draw_analysis(const AnalyseOptions& options, Analysis& analysis) {
  const std::vector<Plot> plots = analysis_plots(analysis, options.title, options.plot_format);
  for (const std::string& name : analysis_plot_names()) {
    if (std::ranges::count(plots, name, &Plot::name) == 0) remove_plot(options.plots, name);
  }
  draw_plots(plots, options.plots);
  for (const Plot& plot : plots) analysis.plots.push_back(options.plots / plot.image);
}

}  // namespace

Analysis analyse(const AnalyseOptions& options, const Host& host) {
  checked_record(options);
  claim_analysis_outputs(options, host);
  Monitor& monitor = *host.monitor;
  monitor.profile.enter("reading");
  Sample sample = read_sample(options.folder, options.skip);
  monitor.profile.enter("analysis");
  auto [analysis, means, fitted] =
      full_analysis(std::move(sample), options.bin_size, options.physics, options.averaged);
  for (const std::string& warning : analysis.warnings) monitor.warn(warning);
  if (!analysis.left_out.empty())
    monitor.warn(fmt::format("fields left out: {}. This may bias the averages", analysis.left_out.size()));
  if (analysis.bins < least_reliable_bins) {
    monitor.warn(fmt::format("with fewer than {} bins, here {}, the errors are unreliable",
                             least_reliable_bins, analysis.bins));
  } else if (!analysis.short_chain.empty()) {
    monitor.warn(analysis.short_chain);
  }
  monitor.profile.enter("writing");
  if (!options.pyerrors.empty()) write_text_file(options.pyerrors, pyerrors_json(means, fitted));
  if (!options.csv.empty()) write_text_file(options.csv, analysis_csv(analysis));
  try {
    if (!options.plots.empty()) draw_analysis(options, analysis);
    if (!options.report.empty()) write_text_file(options.report, analysis_page(analysis, options.title));
  } catch (const InputError& error) {
    throw PlotError(error.what(), analysis);
  } catch (const std::system_error& error) {
    throw PlotError(error.what(), analysis);
  }
  return std::move(analysis);
}

}  // namespace epsqcd::ensemble
