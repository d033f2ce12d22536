#include "cli/overlap_options.hpp"

#include <algorithm>

#include "cli/table.hpp"
#include "core/find/solvers/solver_basis.hpp"
#include "core/require.hpp"

namespace epsqcd::cli {
namespace {

const Choices<Assurance> assurance_words{
    {"estimated", Assurance::estimated}, {"probable", Assurance::probable}, {"proved", Assurance::proved}};
const Choices<Solver> solver_words{
    {"auto", Solver::automatic}, {"adapted", Solver::adapted}, {"plain", Solver::plain}};
const Choices<Use> use_words{{"auto", Use::automatic}, {"always", Use::always}, {"never", Use::never}};
const Choices<Source::Kind> source_words{
    {"point", Source::Kind::point}, {"wall", Source::Kind::wall}, {"noise", Source::Kind::noise}};

void require_fraction(std::string_view option, double x) {
  require_input(0 < x && x < 1, "{} must lie between 0 and 1, not {}", option, x);
}

}  // namespace

void OverlapOptions::declare(Options& options) {
  field.declare(options);
  options.group("Assurance and method");
  options.choice("--assurance", settings.assurance, assurance_words, "The least that the result must have");
  options.value("--failure-probability", "P", settings.failure_probability,
                "The most that a probable result may have [1e-12]");
  options.value("--seed", "N", settings.seed, "Of all random vectors [1]");
  backend.declare(options);
  options.value("--isa", "NAME", fast.instruction_set,
                "avx512, avx2, sse4, neon or portable [EPSQCD_ISA, or the best]");
  options.value("--kernel-modes", "N", settings.kernel_modes,
                "Low modes of Q to treat exactly; 0 for none [from a cost model]");
  options.flag("--no-low-precision", settings.low_precision, "Never search in single precision", false);
  options.flag("--no-reduced-degree", settings.reduced_degree,
               "Search for the modes of D at the full degree throughout", false);
}

void OverlapOptions::validate(const Options& options) {
  field.validate(options);
  backend.validate(options);
  fast.threads = field.threads;
  require_fraction("--failure-probability", settings.failure_probability);
  const int modes = settings.kernel_modes.value_or(0);
  require_input(0 <= modes && modes <= max_eigenvalue_count, "--kernel-modes must be from 0 to {}, not {}",
                max_eigenvalue_count, modes);
  require_input(!backend.reference || fast.instruction_set.empty(), "--isa needs --backend fast");
  static_cast<void>(instruction_set());
}

std::unique_ptr<Engine> OverlapOptions::engine(const LoadedField& loaded, Terminal& terminal) const {
  terminal.profile().enter("set-up");
  Settings with_progress = settings;
  with_progress.progress = terminal.callback();
  return make_engine(loaded.file, field.kernel, backend, fast, with_progress, terminal.profile());
}

Workload OverlapOptions::completed(Workload work) const {
  work.kernel_modes = std::max(work.kernel_modes, settings.kernel_modes.value_or(0));
  work.assurance = settings.assurance;
  return work;
}

ensemble::Attributes OverlapOptions::parameters() const {
  return field.parameters() | ensemble::Attributes{{"assurance", std::string(to_string(settings.assurance))},
                                                   {"failure_probability", settings.failure_probability}};
}

ensemble::Attributes OverlapOptions::method() const {
  ensemble::Attributes result = backend.parameters();
  result["seed"] = static_cast<std::int64_t>(settings.seed);
  result["no_low_precision"] = !settings.low_precision;
  result["no_reduced_degree"] = !settings.reduced_degree;
  if (settings.kernel_modes) result["kernel_modes"] = std::int64_t{*settings.kernel_modes};
  return result;
}

std::string OverlapOptions::instruction_set() const {
  return backend.reference ? "none" : chosen_instruction_set(fast);
}

void EigenvalueOptions::validate(int least_count) const {
  require_input(least_count <= count && count <= max_eigenvalue_count,
                "--count must be from {} to {}, not {}", least_count, max_eigenvalue_count, count);
  require_fraction("--accuracy", accuracy);
}

ensemble::Attributes EigenvalueOptions::parameters() const {
  return {{"count", std::int64_t{count}}, {"accuracy", accuracy}};
}

Option& SolveOptions::declare_masses(Options& options) {
  return options.value("--mass", "M[,M...]", masses, "Quark masses, from 0 to 2 + 2 s");
}

void SolveOptions::declare_sources(Options& options) {
  options.choice("--source", propagator.source.kind, source_words, "The profile of the twelve sources");
  options.value("--position", "X,Y,Z,T", propagator.source.position,
                "Of a point source; a wall or noise fills the slice T [0,0,0,0]");
  options.flag("--left-handed", propagator.left_handed,
               "Only the blocks that change chirality: no pion, and good down to mass 0");
}

void SolveOptions::declare_solver(Options& options) {
  options.group("The solver");
  options.value("--tolerance", "R", propagator.tolerance, "On the residual, relative to the source [1e-10]");
  options.choice("--solver", propagator.solver, solver_words,
                 "auto: block CG; adapted: the paper's; plain: CG at one degree");
  options.choice("--separate-zero-modes", propagator.separate_zero_modes, use_words,
                 "Treat the zero modes exactly; auto: for small masses");
  options.choice("--precondition", propagator.precondition, use_words,
                 "With low modes of D, or the recycled directions of block CG");
  options.flag("--no-adapt-degree", propagator.adapt_degree, "Use the full degree in every iteration", false);
  options.flag("--no-carry-direction", propagator.carry_direction,
               "Start each subtracted system with a new search direction", false);
  options.flag("--no-earlier-masses", propagator.use_earlier_masses, "Start each mass from zero", false);
  options.value("--max-iterations", "N", propagator.max_iterations, "Of one run of CG [20000]");
}

void SolveOptions::validate(const KernelParameters& kernel) const {
  const double heaviest = 2 + 2 * kernel.s;
  for (const double mass : masses) {
    require_input(0 <= mass && mass <= heaviest, "--mass must be from 0 to 2 + 2 s = {:.15g}, not {}",
                  heaviest, mass);
  }
  require_fraction("--tolerance", propagator.tolerance);
  require_input(propagator.max_iterations > 0, "--max-iterations must be at least 1");
  require_input(std::ranges::min(propagator.source.position) >= 0, "--position must not be negative");
}

void SolveOptions::validate_for(const LoadedField& field) const {
  const Dims& dims = field.dims();
  require_input(std::ranges::equal(propagator.source.position, dims, std::less()),
                "--position lies outside the {} lattice", dims_text(dims));
}

Workload SolveOptions::workload() const {
  const auto count = static_cast<int>(masses.size());
  const bool light = std::ranges::any_of(masses, [](double mass) { return mass < gap_mass; });
  return {.dirac_modes = light || propagator.left_handed || propagator.solver == Solver::adapted ||
                         propagator.separate_zero_modes == Use::always,
          .masses = count,
          .kept_columns = propagator.keep_columns ? 12 * count : 0};
}

ensemble::Attributes SolveOptions::solver_parameters() const {
  return {{"mass", masses}, {"tolerance", propagator.tolerance}};
}

ensemble::Attributes SolveOptions::source_parameters() const {
  const Dims& position = propagator.source.position;
  return {{"source", word_for(source_words, propagator.source.kind)},
          {"position", std::vector<std::int64_t>(position.begin(), position.end())},
          {"left_handed", propagator.left_handed}};
}

ensemble::Attributes SolveOptions::method() const {
  ensemble::Attributes method{{"solver", word_for(solver_words, propagator.solver)},
                              {"separate_zero_modes", word_for(use_words, propagator.separate_zero_modes)},
                              {"precondition", word_for(use_words, propagator.precondition)},
                              {"no_adapt_degree", !propagator.adapt_degree},
                              {"no_carry_direction", !propagator.carry_direction},
                              {"max_iterations", std::int64_t{propagator.max_iterations}}};
  // Recorded only if set, so that a folder without the key resumes.
  if (propagator.use_earlier_masses) return method;
  return method | ensemble::Attributes{{"no_earlier_masses", true}};
}

ensemble::Attributes operator|(ensemble::Attributes a, const ensemble::Attributes& b) {
  a.insert(b.begin(), b.end());
  return a;
}

}  // namespace epsqcd::cli
