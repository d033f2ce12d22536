// Sections 5.3 to 9, piece by piece.
#include <epsqcd/diagnostics.hpp>

#include <algorithm>
#include <ctime>
#include <map>
#include <tuple>

#include "core/find/dirac/sector_finder.hpp"
#include "core/find/solvers/chiral_system.hpp"
#include "core/find/workspace.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/request_checks.hpp"
#include "verify/suite/trial.hpp"

namespace epsqcd {
namespace {

constexpr int most_diagnosed_vectors = 64;
/// The error of the polynomial wherever it must not matter.
constexpr double diagnostic_delta = 1e-13;
constexpr int conditioning_steps = 32;

Sector checked_sector(int chirality) {
  require_input(chirality == 1 || chirality == -1, "the chirality must be 1 or -1, not {}", chirality);
  return static_cast<Sector>(chirality);
}

/// One search for the low modes of a sector, which starts from the same vectors every time.
class FreshSectorSearch {
 public:
  FreshSectorSearch(const SignFunction<double>& sign, Sector sector, int count)
      : dirac_(sign, 0),
        context_(sign.context().backend(), sign.context().settings()),
        finder_(context_, sector),
        count_(count) {
    finder_.grow(dirac_, count + 4);
  }

  /// Goes on until each gradient is below `absolute` plus `relative` times its value. Returns the modes and
  /// one more.
  Block converge(double absolute, double relative) {
    std::vector<double> targets(count_);
    do {
      for (int k = 0; k < count_; ++k) targets[k] = absolute + relative * std::max(finder_.value(k), 0.0);
    } while (finder_.step(dirac_, targets));
    return context_.algebra().slice(finder_.vectors(), 0, count_ + 1);
  }

 private:
  Dirac<double> dirac_;
  Context<double> context_;
  SectorFinder<double> finder_;
  int count_;
};

}  // namespace

class Diagnostics::State {
 public:
  State(std::shared_ptr<Backend<double>> owned, std::uint64_t seed)
      : backend(std::move(owned)),
        algebra(*backend),
        workspace_(*backend, {.seed = seed}),
        in_double_(*backend, {.seed = seed, .low_precision = false}) {}

  /// Both have the same modes.
  const SignFunction<double>& sign(bool low_precision = true) {
    const SignFunction<double>& mixed = workspace_.sign(100 * diagnostic_delta);
    if (low_precision) return mixed;
    if (double_sign_) return *double_sign_;
    return double_sign_.emplace(in_double_, mixed.modes(), mixed.gap());
  }

  /// Of norm 1.
  [[nodiscard]] Block random(int count, Sector sector) const {
    Block fields =
        algebra.restricted(backend->random(count, {in_double_.settings().seed, Purpose::sources, 1}), sector);
    algebra.approx_normalise(fields);
    return fields;
  }

  void check_vectors(std::string_view name, int count, int least) const {
    check_count(name, backend->dims(), count, least);
    require_input(count <= most_diagnosed_vectors, "the {} must be at most {}, not {}", name,
                  most_diagnosed_vectors, count);
  }

  void check_system(const SectorSystem& system) const {
    checked_sector(system.chirality);
    check_mass(backend->parameters(), system.mass);
    require_input(system.mass > 0, "the mass must be positive");
    check_vectors("number of modes", system.modes, 0);
    require_input(system.omega >= 1e-6 && system.omega <= 1, "omega must be from 1e-6 to 1, not {}",
                  system.omega);
    check_accuracy("alpha_delta", system.alpha_delta);
  }

  /// The vectors of the system, and at least one more. Systems of up to four modes share one search.
  const Block& ritz_vectors(const SectorSystem& system) {
    const int count = std::max(system.modes, 4);
    Block& vectors = searches_[{system.chirality, count, system.mass, system.omega}];
    if (vectors.size() > 0) return vectors;
    const auto normal = Dirac<double>(sign(), system.mass).normal(checked_sector(system.chirality));
    return vectors = FreshSectorSearch(sign(), normal.sector, count)
                         .converge(system.omega * normal.shift.value / normal.scale.value, system.omega);
  }

  LowModes<double> low_modes(const SectorSystem& system) {
    const Sector sector = checked_sector(system.chirality);
    LowModes<double> low = approx_low_modes(Dirac<double>(sign(), 0), sector,
                                            algebra.slice(ritz_vectors(system), 0, std::max(system.modes, 1)),
                                            {}, system.alpha_delta);
    if (system.modes > 0) return low;
    return {.sector = sector, .lowest = low.lowest, .next = low.lowest};
  }

  std::shared_ptr<Backend<double>> backend;
  Algebra<double> algebra;

 private:
  Workspace<double> workspace_;
  Context<double> in_double_;
  std::optional<SignFunction<double>> double_sign_;
  std::map<std::tuple<int, int, double, double>, Block> searches_;
};

Diagnostics::Diagnostics(const GaugeField& field, const KernelParameters& parameters, std::uint64_t seed,
                         const FastOptions& fast)
    : state_(std::make_unique<State>(fast_backend(field, parameters, fast), seed)) {}

Diagnostics::Diagnostics(Diagnostics&&) noexcept = default;
Diagnostics& Diagnostics::operator=(Diagnostics&&) noexcept = default;
Diagnostics::~Diagnostics() = default;

SingleRounding Diagnostics::single_rounding(double delta) {
  check_accuracy("delta", delta);
  const DefaultArithmetic arithmetic;
  const SignFunction<double>& sign = state_->sign();
  const Block field = state_->random(1, Sector::whole);
  const SignLevel<double> single = sign.level(delta, Precision::low);
  Block difference = sign.approx_apply(field, single);
  state_->algebra.combine(1, difference, -1, sign.approx_apply(field, sign.level(delta, Precision::full)));
  return {single.polynomial->degree(), state_->algebra.approx_norms(difference)[0]};
}

std::vector<RitzValues> Diagnostics::sector_search(int chirality, int count,
                                                   const std::vector<double>& gradients) {
  const Sector sector = checked_sector(chirality);
  state_->check_vectors("count", count, 1);
  for (const double gradient : gradients) check_accuracy("gradient", gradient);
  const DefaultArithmetic arithmetic;
  FreshSectorSearch search(state_->sign(), sector, count);
  std::vector<RitzValues> stages;
  for (const double gradient : gradients) {
    const LowModes<double> low =
        approx_low_modes(Dirac<double>(state_->sign(), 0), sector,
                         state_->algebra.slice(search.converge(gradient, 0), 0, count), {}, diagnostic_delta);
    stages.push_back({low.values, state_->algebra.approx_norms(low.residuals)});
  }
  return stages;
}

Conditioning Diagnostics::conditioning(const SectorSystem& system) {
  using namespace verify;
  state_->check_system(system);
  const DefaultArithmetic arithmetic;
  const Backend<double>& backend = *state_->backend;
  const Algebra<double>& algebra = state_->algebra;
  const LowModes<double> low = state_->low_modes(system);
  const Dirac<double> dirac(state_->sign(), system.mass);
  const ChiralOperator<double> normal = dirac.normal(low.sector);

  Conditioning result;
  for (const double residual : algebra.approx_norms(low.residuals)) {
    result.alphas.push_back(normal.approx_eigenvalue(low.values[result.alphas.size()]));
    result.omegas.push_back(normal.scale.value * residual / result.alphas.back());
  }
  const SignLevel<double> level =
      dirac.sign().level(1e-4 * normal.approx_eigenvalue(low.next) / dirac.sensitivity(normal));
  const Columns modes = rounded(backend, algebra.slice(state_->ritz_vectors(system), 0, system.modes + 1));
  const Columns removed = columns_of(modes, 0, system.modes);
  const Columns start =
      blend(1, columns_of(modes, system.modes), 0.01, rounded(backend, state_->random(1, low.sector)));
  const auto ends_of = [&](const auto& apply) {
    return spectral_ends(
        on_columns(backend, apply),
        [&](const Columns& x) { return without(removed, in_sector(x, low.sector)); }, start,
        conditioning_steps);
  };
  SpectralEnds ends = ends_of([&](const Block& x) { return dirac.approx_apply(normal, x, level); });
  result.lowest_beside = ends.lowest;
  if (system.modes > 0) {
    const ChiralSystem<double> chiral(dirac, normal, low);
    ends = ends_of([&](const Block& x) { return chiral.preconditioned().approx_apply(x, level); });
  }
  result.lowest = ends.lowest;
  result.highest = ends.highest;
  return result;
}

SolveTrace Diagnostics::solve(const SectorSystem& system, const SolveMethod& method) {
  state_->check_system(system);
  state_->check_vectors("number of sources", method.sources, 1);
  check_accuracy("tolerance", method.tolerance);
  const DefaultArithmetic arithmetic;
  const Algebra<double>& algebra = state_->algebra;
  const LowModes<double> low = state_->low_modes(system);
  const Dirac<double> dirac(state_->sign(method.low_precision), system.mass);
  const ChiralOperator<double> normal = dirac.normal(low.sector);
  const Block sources = state_->random(method.sources, low.sector);
  const auto applications = [&backend = *state_->backend] {
    return backend.kernel_applications(Precision::low) + backend.kernel_applications(Precision::full);
  };

  SolveTrace trace{.steps = {}, .kernel_applications = -applications()};
  const CgControl control{
      .adapt_degree = method.adapt_degree,
      .carry_direction = method.carry_direction,
      .observer = [&trace](const CgStep& step) {
        trace.steps.push_back({step.cycle, step.degree, step.residual, step.tau * step.solution});
      }};
  const std::clock_t start = std::clock();
  // The rest of the tolerance is for the error of eq. (8.8).
  const CgSolution solution =
      ChiralSystem<double>(dirac, normal, low)
          .solve(algebra.copy(sources), std::vector<double>(method.sources, 0.6 * method.tolerance), control);
  trace.processor_seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  trace.kernel_applications += applications();
  Block residuals =
      dirac.approx_apply(normal, solution.fields, dirac.sign().level(diagnostic_delta, Precision::full));
  algebra.combine(1, residuals, -1, sources);
  trace.residual = std::ranges::max(algebra.approx_norms(residuals));
  return trace;
}

}  // namespace epsqcd
