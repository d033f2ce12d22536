// The declarations of all options that the library has, in the order of the help.
#pragma once

#include <epsqcd/analysis.hpp>
#include <epsqcd/generate.hpp>
#include <epsqcd/measure.hpp>

#include "ensemble/options/options.hpp"

namespace epsqcd::ensemble {

inline const Choices<OutputFormat> output_format_words{
    {"nersc", OutputFormat::nersc}, {"ildg", OutputFormat::ildg}, {"openqcd", OutputFormat::openqcd}};
inline const Choices<Use> use_words{{"auto", Use::automatic}, {"always", Use::always}, {"never", Use::never}};

// overlap_options.cpp: one field, its operator and its solver.
void declare_threads(Options& options, int& threads);
Option& declare_seed(Options& options, std::uint64_t& seed, std::string_view help);
void declare(Options& options, KernelParameters& kernel);
void declare(Options& options, FieldOptions& field);
void declare_flow_history(Options& options, double& time);
/// --backend and --digits.
void declare(Options& options, BackendChoice& backend);
/// All but the memory limit.
void declare(Options& options, OverlapOptions& overlap);
void declare_memory_limit(Options& options, OverlapOptions& overlap);
Option& declare_vector_accuracy(Options& options, double& accuracy);
Option& declare_masses(Options& options, std::vector<double>& masses, const KernelParameters& kernel);
/// These go on record only if there are masses.
void declare_sources(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses);
void declare_average(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses);
void declare_solver(Options& options, PropagatorOptions& propagator, const std::vector<double>& masses);

// ensemble_options.cpp: many fields.
void declare(Options& options, GenerateOptions& generate);
/// The masses, and all that goes on record only with them.
void declare_solves(Options& options, Measurement& measurement);
void declare(Options& options, Measurement& measurement);
void declare(Options& options, MeasureOptions& measure);
void declare(Options& options, AnalyseOptions& analyse);
void declare(Options& options, Physics& physics);

/// What a set of values puts on record.
struct Record {
  Attributes parameters;
  Attributes method;
};

/// Checks values that a program has set directly, as a user's text would be checked.
template <class Values>
Record checked_record(Values values) {
  Options options;
  declare(options, values);
  options.check();
  return {options.parameters(), options.method()};
}

}  // namespace epsqcd::ensemble
