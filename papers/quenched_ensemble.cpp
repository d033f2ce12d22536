#include "papers/quenched_ensemble.hpp"

#include <fmt/format.h>

#include <epsqcd/generate.hpp>
#include <epsqcd/measure.hpp>

#include "ensemble/store/folder.hpp"
#include "ensemble/store/lock.hpp"

namespace epsqcd::papers {

QuenchedEnsemble complete_ensemble(const EnsemblePlan& plan, const Setup& setup,
                                   const std::filesystem::path& folder, const ensemble::Host& host) {
  using ensemble::FileLock;
  const std::filesystem::path links = folder / "fields";
  const std::filesystem::path results = folder / "results";
  {
    const FileLock lock(folder / ".fields.lock", FileLock::Wait::yes);
    ensemble::generate({.dims = plan.dims,
                        .out = links,
                        .beta = plan.beta,
                        .count = plan.fields,
                        .seed = setup.seed,
                        .threads = setup.threads},
                       host);
  }
  // The numerical errors stay far below the statistical ones.
  ensemble::MeasureOptions options{{links}, results, {.count = 4, .accuracy = 0.01, .masses = {0.03}}};
  options.measurement.propagator.tolerance = 1e-5;
  options.measurement.propagator.left_handed = true;
  options.measurement.overlap.settings.seed = setup.seed;
  options.measurement.overlap.field.threads = setup.threads;
  static_cast<void>(ensemble::measure(options, host));  // the sample names the fields that failed
  const std::vector<std::string> busy = ensemble::names_in(results, ensemble::pending_suffix);
  for (const std::string& name : busy) {
    host.monitor->log(fmt::format("waiting for the job that measures {}", name));
    const FileLock lock(results / (name + std::string(ensemble::pending_suffix)), FileLock::Wait::yes);
  }
  // This takes over from jobs that died, and removes the markers that waiting has left.
  if (!busy.empty()) static_cast<void>(ensemble::measure(options, host));
  return {plan.beta, ensemble::read_sample(results)};
}

}  // namespace epsqcd::papers
