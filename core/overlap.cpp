#include <epsqcd/overlap.hpp>

#include <algorithm>
#include <chrono>

#include "core/find/eigenvectors/low_mode_averages.hpp"
#include "core/find/kernel/proved_index.hpp"
#include "core/find/referee/referee.hpp"
#include "core/find/solvers/quark_solver.hpp"
#include "core/find/workspace.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/numerics/real.hpp"
#include "core/physics/correlators.hpp"
#include "core/physics/densities.hpp"
#include "core/physics/sources.hpp"
#include "core/remedy.hpp"
#include "core/request_checks.hpp"

namespace epsqcd {
namespace {

/// The error of the sign function that is enough for counting the low modes of D.
constexpr double counting_accuracy = 1e-9;

/// Adds its lifetime to a number of seconds.
class Stopwatch {
 public:
  explicit Stopwatch(double& seconds) : seconds_(&seconds) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() {
    *seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  double* seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

template <class Real>
std::vector<BoundedField<Real>> bounded_fields(const Backend<Real>& backend, const Block& block,
                                               const std::vector<double>& bounds) {
  std::vector<BoundedField<Real>> result;
  for (auto& field : backend.export_fields(block))
    result.push_back({std::move(field), bounds[result.size()]});
  return result;
}

template <class Real>
Propagator<Real> propagator_at(const Context<Real>& context, QuarkSolver<Real>& solver, double mass,
                               Established<Sources> sources, const PropagatorOptions& options, bool keep,
                               const LowModeAverages<Real>& averages, const Dirac<Real>& massless) {
  const Algebra<Real>& algebra = context.algebra();
  const auto [solution, report] = solver.solve(
      mass, std::move(sources), options.left_handed || (mass == 0 && solver.gap().index != 0), keep);
  context.report("correlators", 0);

  Propagator<Real> result;
  static_cast<SolveReport&>(result) = report;
  result.mass = mass;
  set_correlators(result, algebra, solution, options.source.position[time_direction], options.weak);
  if (options.average != Averaging::none)
    result.averaged = averages.averaged(massless, mass, options, solution);
  if (options.keep_columns)
    result.columns = bounded_fields(algebra.backend(), solution->centre, solution->whole);
  return result;
}

}  // namespace

template <class Real>
class Overlap<Real>::State {
 public:
  State(std::shared_ptr<Backend<Real>> owned, Settings settings)
      : backend(std::move(owned)), workspace(*backend, std::move(settings)) {}

  /// If the lattice is shared among ranks, what one of them throws in here is thrown on all.
  template <class Work>
  auto together(const Work& work) const {
    return backend->partition().communicator().together(work);
  }

  /// Runs a computation, and gives its result the assurance of the certificates behind it.
  template <class Computation>
  auto run(Computation computation) -> Certified<decltype(computation())> {
    together([&] { check_dense_proofs(backend->dims(), context().settings()); });
    return run_at_any_size(computation);
  }

  template <class Computation>
  auto run_at_any_size(Computation computation) -> Certified<decltype(computation())> {
    const DefaultArithmetic arithmetic;
    const auto scope = backend->scalar_scope();
    const Stopwatch stopwatch(cost.seconds);
    context().meter().restart();
    try {
      auto value = together([&] { return naming_remedy<Real>(backend->dims(), computation); });
      return {std::move(value), context().settings().assurance, context().failure_probability()};
    } catch (const Undecided& why) {
      workspace.forget_searches();
      return Certified<decltype(computation())>(why);
    } catch (...) {
      workspace.forget_searches();
      throw;
    }
  }

  /// Runs an operator on one field. The radius has to be within `accuracy` of the field's norm.
  template <class Operator>
  Certified<BoundedField<Real>> apply(const QuarkField<Real>& field, double accuracy, Operator op) {
    together([&] {
      check_field(*backend, field);
      check_accuracy("accuracy", accuracy);
    });
    return run([&] {
      const auto source = enclose_sources<Real>(context().algebra(), {&field, 1});
      const Enclosure y = op(workspace.sign(accuracy), source->fields);
      const double relative = (y.radii[0] / source->norms[0]).upper();
      require_precision(relative <= accuracy, "rounding limits the accuracy to {:.1e}; ask for less",
                        relative);
      return std::move(bounded_fields(*backend, y.centre, y.radii)[0]);
    });
  }

  Context<Real>& context() { return workspace.context(); }
  Dirac<Real> massless(double accuracy, double solves = site_components) {
    return {workspace.sign(accuracy, solves), 0};
  }

  std::shared_ptr<Backend<Real>> backend;
  Workspace<Real> workspace;
  LowModeAverages<Real> averages;
  Cost cost;
};

template <class Real>
Overlap<Real>::Overlap(std::shared_ptr<Backend<Real>> backend, Settings settings) {
  require_input(backend != nullptr, "the backend is null");
  check_settings(backend->dims(), settings);
  state_ = std::make_unique<State>(std::move(backend), std::move(settings));
}

template <class Real>
Overlap<Real>::Overlap(Overlap&&) noexcept = default;
template <class Real>
Overlap<Real>& Overlap<Real>::operator=(Overlap&&) noexcept = default;
template <class Real>
Overlap<Real>::~Overlap() = default;

template <class Real>
Certified<KernelSpectrum<Real>> Overlap<Real>::kernel_spectrum(int count, double accuracy) {
  state_->together([&] {
    check_count("count", state_->backend->dims(), count, 1);
    check_accuracy("accuracy", accuracy);
  });
  return state_->run([&] {
    // The radius adds up the residuals of all modes.
    const auto [modes, gap] = state_->workspace.kernel_search().certify(
        {count, std::numeric_limits<int>::max(), 0, 0.02 * accuracy});
    require_precision(modes->radius <= accuracy,
                      "rounding limits the eigenvalues of Q to +- {:.1e}; ask for less accuracy",
                      modes->radius);
    return *certify_kernel_spectrum(modes, gap);
  });
}

template <class Real>
Certified<int> Overlap<Real>::index() {
  if (state_->context().settings().assurance == Assurance::proved)
    return state_->run_at_any_size([&] { return find_proved_index(state_->context())->index; });
  return state_->run([&] {
    const Dirac<Real> dirac = state_->massless(counting_accuracy);
    return state_->workspace.dirac_modes().index(dirac)->index;
  });
}

template <class Real>
Certified<DiracSpectrum<Real>> Overlap<Real>::spectrum(int count, double accuracy) {
  state_->together([&] {
    check_count("count", state_->backend->dims(), count, 1);
    check_accuracy("accuracy", accuracy);
  });
  return state_->run([&] {
    const Dirac<Real> dirac = state_->massless(std::min(1e-5 * accuracy, counting_accuracy));
    return *state_->workspace.dirac_modes().spectrum(dirac, count, accuracy);
  });
}

template <class Real>
Certified<ZeroModes<Real>> Overlap<Real>::zero_modes(double accuracy) {
  state_->together([&] { check_accuracy("accuracy", accuracy); });
  return state_->run([&] {
    const Dirac<Real> dirac = state_->massless(std::min(1e-3 * accuracy, counting_accuracy));
    const auto gap = state_->workspace.dirac_modes().gap(dirac);
    require_premise(gap->modulus > 0, "both chiralities of D may have zero modes");
    if (gap->index == 0) return ZeroModes<Real>{};
    const auto null = find_null_space(dirac, state_->workspace.dirac_modes(), {.tolerance = accuracy});
    const double worst = std::ranges::max(null->errors);
    require_precision(worst <= accuracy,
                      "rounding limits the accuracy of the zero modes to {:.1e}; ask for less", worst);
    return ZeroModes<Real>{gap->index, bounded_fields(*state_->backend, null->basis.vectors(), null->errors)};
  });
}

template <class Real>
Certified<Eigenvectors<Real>> Overlap<Real>::eigenvectors(int count, double accuracy) {
  state_->together([&] {
    check_count("count", state_->backend->dims(), count, 0);
    check_accuracy("accuracy", accuracy);
  });
  return state_->run([&] {
    const Dirac<Real> dirac =
        state_->massless(std::min(eigenvector_sign_share * accuracy, counting_accuracy));
    return eigenvectors_with_densities(
        dirac.algebra(),
        state_->averages.eigenvectors(dirac, state_->workspace.dirac_modes(), count, accuracy), accuracy);
  });
}

template <class Real>
Certified<std::vector<Propagator<Real>>> Overlap<Real>::propagators(const std::vector<double>& masses,
                                                                    const PropagatorOptions& options) {
  state_->together([&] {
    require_input(!masses.empty(), "at least one mass is needed");
    for (const double mass : masses) check_mass(state_->backend->parameters(), mass);
    check_solver_options(options);
    check_source(*state_->backend, options.source);
    check_average(state_->backend->dims(), options);
  });
  return state_->run([&] {
    const double for_modes =
        options.average == Averaging::none ? 1 : eigenvector_sign_share * options.low_mode_accuracy;
    const Dirac<Real> massless =
        state_->massless(std::min({0.1 * options.tolerance, for_modes, counting_accuracy}),
                         approx_solves(site_components, masses));
    const Stopwatch stopwatch(state_->cost.solve_seconds);
    state_->averages.prepare(massless, state_->workspace.dirac_modes(), masses, options);
    const auto sources =
        enclose_sources<Real>(massless.algebra(), source_columns(state_->context(), options.source));
    const double lightest = *std::min_element(masses.begin(), masses.end());
    QuarkSolver<Real> solver(massless.sign(),
                             prepare_solver(massless, state_->workspace.dirac_modes(), masses,
                                            sources->fields.centre, options, options.left_handed),
                             options);
    require_premise(lightest > 0 || solver.gap().modulus > 0,
                    "both chiralities of D may have zero modes, so nothing can be bounded at mass 0");
    std::vector<Propagator<Real>> results(masses.size());
    const std::vector<int> order = order_of_masses(masses);
    for (int done = 0; const int i : order) {
      const ProgressMeter::Part part(state_->context().meter(), done++, static_cast<int>(order.size()));
      results[i] = propagator_at(state_->context(), solver, masses[i], sources, options,
                                 options.use_earlier_masses && i != order.back(), state_->averages, massless);
    }
    return results;
  });
}

template <class Real>
Certified<Solution<Real>> Overlap<Real>::solve(const std::vector<QuarkField<Real>>& sources, double mass,
                                               const SolverOptions& options) {
  state_->together([&] {
    require_input(!sources.empty(), "at least one source is needed");
    for (const auto& source : sources) check_field(*state_->backend, source);
    check_mass(state_->backend->parameters(), mass);
    check_solver_options(options);
  });
  return state_->run([&] {
    const Dirac<Real> massless = state_->massless(std::min(0.1 * options.tolerance, counting_accuracy));
    const Stopwatch stopwatch(state_->cost.solve_seconds);
    DiracModes<Real>& modes = state_->workspace.dirac_modes();
    require_premise(mass > 0 || (modes.gap(massless)->modulus > 0 && modes.gap(massless)->index == 0),
                    "D has or may have zero modes, so it has no inverse at mass 0");
    auto right = enclose_sources<Real>(massless.algebra(), sources);
    QuarkSolver<Real> solver(massless.sign(),
                             prepare_solver(massless, modes, {mass}, right->fields.centre, options, false),
                             options);
    const auto [solution, report] = solver.solve(mass, std::move(right), false, false);
    return Solution<Real>{report, bounded_fields(*state_->backend, solution->centre, solution->whole)};
  });
}

template <class Real>
Certified<BoundedField<Real>> Overlap<Real>::apply_sign(const QuarkField<Real>& field, double accuracy) {
  return state_->apply(field, accuracy, [accuracy](const SignFunction<Real>& sign, const Enclosure& x) {
    return sign.apply(x, 0.3 * accuracy);
  });
}

template <class Real>
Certified<BoundedField<Real>> Overlap<Real>::apply_dirac(const QuarkField<Real>& field, double mass,
                                                         double accuracy) {
  state_->together([&] { check_mass(state_->backend->parameters(), mass); });
  return state_->apply(field, accuracy, [=](const SignFunction<Real>& sign, const Enclosure& x) {
    return Dirac<Real>(sign, mass).apply(x, 0.3 * accuracy);
  });
}

template <class Real>
Certified<PropagatorCheck<Real>> Overlap<Real>::check_propagator(const std::vector<QuarkField<Real>>& columns,
                                                                 double mass,
                                                                 const PropagatorCheckOptions& options) {
  state_->together([&] { check_foreign_propagator(*state_->backend, columns, mass, options); });
  return state_->run([&] { return judge_propagator(state_->workspace, columns, mass, options); });
}

template <class Real>
Certified<VectorCheck> Overlap<Real>::check_vectors(const std::vector<QuarkField<Real>>& vectors,
                                                    const VectorCheckOptions& options) {
  state_->together([&] { check_foreign_vectors(*state_->backend, vectors); });
  return state_->run([&] { return judge_vectors(state_->workspace, vectors, options); });
}

template <class Real>
Certified<SavedModes<Real>> Overlap<Real>::kernel_modes() {
  return state_->run([&] { return state_->workspace.saved(0.1 * SolverOptions{}.tolerance); });
}

template <class Real>
void Overlap<Real>::start_from(const SavedModes<Real>& modes) {
  state_->together([&] {
    for (const auto* fields :
         {&modes.vectors, &modes.rough_kernel.vectors, &modes.dirac_space.vectors, &modes.dirac_modes}) {
      for (const auto& vector : *fields) check_field(*state_->backend, vector);
    }
    const DefaultArithmetic arithmetic;
    const auto scope = state_->backend->scalar_scope();
    state_->workspace.start_from(modes);
  });
}

template <class Real>
Cost Overlap<Real>::cost() const {
  Cost cost = state_->cost;
  cost.low_precision_applications = state_->backend->kernel_applications(Precision::low);
  cost.kernel_applications =
      cost.low_precision_applications + state_->backend->kernel_applications(Precision::full);
  return cost;
}

template <class Real>
double Overlap<Real>::failure_probability() const {
  const DefaultArithmetic arithmetic;
  return state_->context().failure_probability();
}

template class Overlap<CompiledReal>;

}  // namespace epsqcd
