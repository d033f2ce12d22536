// The order of the checks on one field.
#include <epsqcd/certify.hpp>

#include <algorithm>

#include "core/certify/dirac/inertia.hpp"
#include "core/find/kernel/kernel_search.hpp"
#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/request_checks.hpp"
#include "verify/suite/checks.hpp"

namespace epsqcd {
namespace verify {
namespace {

/// Errors of a polynomial of low degree, and of one whose error is below that of poor modes.
constexpr std::array<double, 2> sample_deltas{0.05, 1e-8};

template <class Real>
void check_polynomials(Trial<Real>& trial) {
  std::vector<std::pair<double, int>> cases{{0.0025, 22}, {0.0025, 57}, {0.1, 1}, {0.1, 36}, {1e-4, 8}};
  if (const auto turn = trial.plan.turn) cases = {{std::pow(10.0, -0.5 - 0.25 * (*turn % 17)), *turn % 7}};
  for (const auto& [eps, degree] : cases)
    check_polynomial(trial.ledger, minmax_of_degree<Real>(eps, degree).value());
}

/// Diagonalises, and notes what kind of field this is.
void survey(Ledger& ledger, const Oracle& oracle) {
  const auto modulus = [&oracle](int j) { return std::abs(oracle.value(Hermitian::kernel, j)); };
  if (oracle.index() != 0) ledger.cover("non-zero index");
  if (oracle.has_paired_zero_modes()) ledger.cover("zero modes of both chiralities");
  if (modulus(1) - modulus(0) < 1e-9) ledger.cover("degenerate lowest level of Q");
  if (modulus(0) < 1.1e-3) ledger.cover("eigenvalue of Q below 1.1e-3");
  if (modulus(0) < 1e-7) ledger.cover("eigenvalue of Q below 1e-7");
}

template <class Real>
ModeSample sample_of(Trial<Real>& trial, const KernelSearch<Real>& search, const KernelModes<Real>& modes) {
  const Columns guards = rounded(*trial.backend, search.guards(modes.basis.size()));
  ModeSample sample{"good modes",
                    rounded(*trial.backend, modes.basis.vectors()),
                    {},
                    columns_of(guards, 0, std::min(2, guards.columns()))};
  for (const Real& value : modes.values) sample.values.push_back(to_double(value));
  // Measurements in double precision cannot resolve better modes than these.
  if constexpr (!std::is_same_v<Real, double>)
    sample.vectors = blend(1, sample.vectors, 1e-13, trial.random(modes.basis.size()));
  return sample;
}

template <class Real>
void check_sign_functions(Trial<Real>& trial, const Context<Real>& context, const ModeSample& good) {
  const int count = good.vectors.columns();
  const auto gap = true_gap(trial.truth(), count);
  for (int kind = 0; kind < 3; ++kind) {
    if (!trial.plan.includes(kind, 3)) continue;
    const ModeSample modes = kind == 0 ? good : spoiled(trial, good, kind == 1);
    const SignFunction<Real> sign = sign_function_of(context, modes, gap);
    check_kernel_modes(trial, sign, modes);
    for (const double delta : sample_deltas)
      check_sign(trial, sign, modes, sign_polynomial<Real>(sign.eps(), delta));
    const Sector sector = kind == 1 ? Sector::plus : Sector::minus;
    check_sector_error(trial, Dirac<Real>(sign, 0), sector, kind == 0 ? 1e-2 : 1e-6);
  }

  if (!trial.plan.includes(1, 2)) return;

  const auto whole = true_gap(trial.truth(), 0);
  if (whole->edge < 0.003 * whole->norm) {
    trial.ledger.leave_out("5.1", "Q has an eigenvalue too close to zero for a polynomial alone");
    return;
  }
  const ModeSample none{"no modes", Columns(trial.dimension(), 0), {}, columns_of(good.vectors, 0)};
  const SignFunction<Real> sign = sign_function_of(context, none, whole);
  check_sign(trial, sign, none, sign_polynomial<Real>(sign.eps(), sample_deltas[0]));
}

template <class Real>
void check_parts(Trial<Real>& trial) {
  Ledger& ledger = trial.ledger;
  Context<Real> context(*trial.backend, trial.settings);
  KernelSearch<Real> search(context);
  const CertifiedKernel<Real> kernel = search.certify({4, std::numeric_limits<int>::max(), 0, 1e-13});
  const Plan& plan = trial.plan;
  const ModeSample good = trial.oracle ? sample_of(trial, search, *kernel.modes) : ModeSample{};
  const SignFunction<Real> sign(context, kernel.modes, kernel.gap);
  if (plan.includes(Topic::rounding)) {
    ledger.attempt("rounding", [&] { check_rounding(trial, *sign.modes()); });
    ledger.attempt("identities", [&] {
      if (plan.includes(0, 2)) check_identities(trial, sign, 1e-2);
      if (plan.includes(1, 2)) check_identities(trial, sign, 1e-10);
    });
  }
  if (!trial.oracle) return;
  if (plan.includes(Topic::rounding)) {
    ledger.attempt("rounding of the sign function",
                   [&] { check_sign_rounding(trial, good, true_gap(trial.truth(), sign.gap()->count)); });
    ledger.attempt("refusals", [&] { check_kernel_refusals(trial, good); });
  }
  if (plan.includes(Topic::sign_function))
    ledger.attempt("sign function", [&] { check_sign_functions(trial, context, good); });
  ledger.attempt("inertia", [&] {
    const auto proved = prove_index(context, kernel.modes, kernel.gap->edge);
    ledger.record_equal("index-inertia", proved->index, trial.truth().index(), lapack_truth);
  });
  if (plan.includes(Topic::low_modes))
    ledger.attempt("low modes of D", [&] { check_low_modes(trial, context, Dirac<Real>(sign, 0)); });
}

template <class Real>
Certificate run_on(std::vector<Machine<Real>> machines, const GaugeField& field,
                   const KernelParameters& parameters, const CertifyOptions& options, const Plan& plan,
                   const std::string& name) {
  Trial<Real> trial{field, parameters, options.settings, plan, std::move(machines), Ledger(name)};
  if (field.sites() <= max_dense_sites) {
    const bool in_mpfr = options.reference_digits && field.sites() <= max_multiprecision_sites;
    trial.oracle.emplace(field, parameters, in_mpfr ? DenseMethod::multiprecision : DenseMethod::refined,
                         std::min(options.reference_digits.value_or(0) + 20, max_digits));
  } else if (options.reference_truth && !options.reference_digits) {
    trial.reference_threads = options.fast.threads;
  }
  const auto scope = trial.backend->scalar_scope();
  const TruthThreads threads(options.fast.threads);
  run_checks(trial);
  return trial.ledger.certificate();
}

}  // namespace

template <class Real>
void run_checks(Trial<Real>& trial) {
  Ledger& ledger = trial.ledger;
  ledger.attempt("minmax polynomial", [&] { check_polynomials(trial); });
  if (trial.oracle) {
    if (trial.settings.progress) trial.settings.progress({"ground truth", 0});
    if (!ledger.attempt("ground truth", [&] { survey(ledger, trial.truth()); })) return;
  } else {
    ledger.leave_out(
        trial.reference_threads
            ? "Lemmas 5.1 and 5.2, the steps of sections 6 to 9, the refusals, the inertia, the norm of Q, "
              "and "
              "the eigenvectors and averages"
            : "Lemmas 5.1 and 5.2, the errors of the operators, sections 6 to 9, and the errors of spectra, "
              "index, zero modes, solutions and correlators",
        fmt::format("a dense ground truth is limited to {} sites, and the field has {}", max_dense_sites,
                    trial.field.sites()));
  }
  ledger.attempt("low modes of Q", [&] { check_parts(trial); });
  Overlap<Real> overlap(trial.backend, trial.settings);
  check_results(trial, overlap);
  if constexpr (std::is_same_v<Real, double>) {
    if (trial.reference_threads) {
      check_against_reference(trial, overlap, *trial.reference_threads);
      return;
    }
  }
  if (trial.plan.includes(Topic::solves)) check_solves(trial, overlap);
  if (trial.oracle && trial.plan.includes(Topic::low_modes)) check_low_mode_results(trial, overlap);
}

template void run_checks(Trial<double>&);
template void run_checks(Trial<Multiprecision>&);

Certificate run_suite(const GaugeField& field, const KernelParameters& parameters,
                      const CertifyOptions& options, const Plan& plan, const std::string& name) {
  check_settings(field.dims(), options.settings);
  check_dense_proofs(field.dims(), options.settings);
  const DefaultArithmetic arithmetic;
  if (options.reference_digits) {
    const ReferenceOptions reference{*options.reference_digits, options.fast.threads, options.plain_loops};
    const auto make = [reference](const GaugeField& links, const KernelParameters& kernel) {
      return reference_backend(links, kernel, reference);
    };
    return run_on<Multiprecision>({{"reference", make}}, field, parameters, options, plan, name);
  }
  std::vector<std::string> sets{chosen_instruction_set(options.fast)};
  for (const std::string& set : instruction_sets()) {
    if (set != sets[0]) sets.push_back(set);
  }
  if (plan.turn && sets.size() > 2) sets = {sets[0], sets[1 + *plan.turn / 12 % (sets.size() - 1)]};
  std::vector<Machine<double>> machines;
  machines.reserve(sets.size());
  for (const std::string& set : sets) {
    const FastOptions fast{options.fast.threads, set};
    machines.push_back({set, [fast](const GaugeField& links, const KernelParameters& kernel) {
                          return fast_backend(links, kernel, fast);
                        }});
  }
  return run_on(std::move(machines), field, parameters, options, plan, name);
}

}  // namespace verify

Certificate certify_field(const GaugeField& field, const KernelParameters& parameters,
                          const CertifyOptions& options) {
  // The second mass is small against the largest one, 2 + 2 s, for any s.
  return verify::run_suite(field, parameters, options, {{1e-6, (1 + parameters.s) / 14}}, "");
}

}  // namespace epsqcd
