#include "ensemble/check/judge.hpp"

#include <algorithm>

#include "core/lattice/geometry.hpp"
#include "core/require.hpp"
#include "ensemble/field/doubles.hpp"
#include "ensemble/field/memory.hpp"
#include "ensemble/options/declarations.hpp"

namespace epsqcd::ensemble {
namespace {

/// A propagator in single precision, or from a loose solver, stays below this.
constexpr double large_residual = 1e-4;
/// About so many copies of the fields of the file are held at once.
constexpr double copies_of_checked_fields = 8;

template <class Real>
PropagatorCheck<double> checked_in_doubles(PropagatorCheck<Real> found) {
  PropagatorCheck<double> result{{}, found.residual_lower, std::move(found.column_residuals)};
  static_cast<Propagator<double>&>(result) = in_doubles(static_cast<const Propagator<Real>&>(found));
  return result;
}

void judge_columns(FieldOverlap& overlap, const CheckRequest& request, const OverlapOptions& options,
                   const std::vector<QuarkField<double>>& columns, Monitor& monitor, CheckReport& report) {
  require_input(columns.size() == site_components,
                "{} holds {} quark fields, but a propagator has 12 columns", request.propagator.string(),
                columns.size());
  PropagatorCheckOptions chosen{request.conventions, request.source, request.use_gap};
  chosen.accuracy = std::clamp(0.01 * request.tolerance.value_or(1), 1e-90, chosen.accuracy);
  const PropagatorCheck<double>& found =
      report.propagator.emplace(overlap.visit([&]<class Real>(Overlap<Real>& one) {
        return checked_in_doubles(
            one.check_propagator(widened<Real>(columns), request.mass.value_or(0), chosen).value());
      }));
  const double tolerance = request.tolerance.value_or(large_residual);
  const bool within = found.full_residual <= tolerance;
  report.passed = within || !request.tolerance;
  if (!request.tolerance) {
    report.verdict = within ? "The propagator solves this equation, to the residual that is shown."
                            : "The residual is large.";
  } else if (within) {
    report.verdict = "Passed: the residual is within the tolerance.";
  } else {
    report.verdict = found.residual_lower > tolerance
                         ? "Failed: the residual is above the tolerance."
                         : "Not passed: the rounding errors of the check reach the tolerance. Raise it, or "
                           "use the reference backend.";
  }
  if (!request.diagnose || within || found.residual_lower <= large_residual) return;
  report.diagnosis = diagnose_propagator(overlap.field().file, options, request, columns, monitor);
  report.verdict += report.diagnosis ? fmt::format(" With {} it would be about {:.1e}.",
                                                   report.diagnosis->options, report.diagnosis->residual)
                                     : " None of the usual mistakes explains it. Check the links, their "
                                       "smearing, the clover term and the solver.";
}

void judge_vectors(FieldOverlap& overlap, const CheckRequest& request,
                   const std::vector<QuarkField<double>>& vectors, CheckReport& report) {
  const VectorCheckOptions chosen{request.of.value_or(CheckedOperator::kernel), request.conventions};
  const VectorCheck& found = report.vectors.emplace(overlap.visit([&]<class Real>(Overlap<Real>& one) {
    return one.check_vectors(widened<Real>(vectors), chosen).value();
  }));
  if (!found.missed.empty()) {
    report.verdict =
        fmt::format("The vectors miss {} of the {} lowest modes.", found.missed.size(), found.below);
  } else if (found.below > 0) {
    report.verdict = fmt::format("The vectors have all of the {} lowest modes.", found.below);
  } else {
    report.verdict = "No mode lies clearly below the highest vector, so none was found missing.";
  }
  if (!request.tolerance) return;
  const auto poor = std::ranges::count_if(found.vectors,
                                          [&](const auto& one) { return one.residual > *request.tolerance; });
  report.passed = poor == 0 && found.missed.empty();
  report.verdict =
      fmt::format("{}: {} of {} residuals are within the tolerance. {}", report.passed ? "Passed" : "Failed",
                  std::ssize(found.vectors) - poor, found.vectors.size(), report.verdict);
}

}  // namespace

Workload check_workload(const CheckRequest& request) {
  return {.dirac_modes = request.use_gap || request.mass == 0 ||
                         request.of.value_or(CheckedOperator::kernel) != CheckedOperator::kernel};
}

CheckReport judge(FieldOverlap& overlap, const CheckRequest& request, const OverlapOptions& options,
                  Monitor& monitor) {
  const Partition& partition = overlap.field().file.partition;
  return partition.communicator().together([&] {
    overlap.require_inside(request.source);
    monitor.profile.enter("reading");
    const auto admit = [&](int count) {
      if (options.memory_limit) return;
      require_memory(copies_of_checked_fields * count * ColumnBytes{}.full *
                     static_cast<double>(partition.largest_sites()));
    };
    const io::QuarkFile file =
        read_checked_file(request, partition, {options.field.read.ignore_checksum, admit});
    for (const std::string& warning : file.warnings) monitor.warn(warning);
    CheckReport report{.format = file.format};
    if (request.vectors.empty()) {
      judge_columns(overlap, request, options, file.fields, monitor, report);
    } else {
      judge_vectors(overlap, request, file.fields, report);
    }
    return report;
  });
}

CheckReport check(const std::string& field, const CheckRequest& request, const OverlapOptions& options,
                  const Host& host) {
  checked_record(request);
  checked_record(options);
  Monitor& monitor = *host.monitor;
  MemoryCheck memory(check_workload(request), options, monitor);
  const Ranks ranks = memory.guarding(ranks_of(host, options.field));
  require_input(!options.backend.reference || ranks.communicator->size() == 1,
                "the reference backend stays on one rank");
  return ranks.communicator->together([&] {
    monitor.profile.enter("reading");
    const LoadedField loaded = load_field(field, options.field, options.kernel, ranks);
    loaded.warn(monitor);
    FieldOverlap overlap(loaded, options, monitor);
    CheckReport report = judge(overlap, request, options, monitor);
    report.assurance = options.settings.assurance;
    report.failure_probability = overlap.visit([](const auto& one) { return one.failure_probability(); });
    return report;
  });
}

}  // namespace epsqcd::ensemble
