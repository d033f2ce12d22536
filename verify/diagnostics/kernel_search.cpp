// The search of section 5.1, with the checks of the suite along the way.
#include <epsqcd/diagnostics.hpp>

#include <algorithm>
#include <numeric>

#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/numerics/dense.hpp"
#include "core/request_checks.hpp"
#include "verify/suite/checks.hpp"

namespace epsqcd {
namespace verify {
namespace {

/// Conjugate gradients on the Ritz functional of Q^2, with one additional vector, as the paper has them. The
/// library's own search filters its vectors, which leaves errors of another shape.
class PaperKernelSearch {
 public:
  PaperKernelSearch(Context<double>& context, int count)
      : context_(context),
        algebra_(context.algebra()),
        backend_(context.backend()),
        count_(count),
        vectors_(algebra_.approx_orthonormal(context.start_vectors(count + 1, Sector::whole))) {}

  /// Goes on until every rho_k is below the target.
  ModeSample converge(double target) {
    for (int steps = 0;; ++steps) {
      Block modes = algebra_.slice(vectors_, 0, count_);
      Block images = backend_.kernel(modes);
      const auto ritz = approx_eigensystem(algebra_.approx_project_out(modes, images));  // eq. (5.3)
      const double residual = std::ranges::max(algebra_.approx_norms(algebra_.times(images, ritz.vectors)));
      if (residual <= target) return sample(algebra_.times(modes, ritz.vectors), ritz.values);
      require_premise(steps < 3000, "the search for low modes of Q stalled at a residual of {:.1e}",
                      residual);
      context_.report_error("kernel modes", residual, target);
      step();
    }
  }

 private:
  void step() {
    const int size = vectors_.size();
    Block gradients = backend_.kernel(backend_.kernel(vectors_));
    algebra_.approx_project_out(vectors_, gradients);
    const Block fresh = algebra_.approx_orthonormal(algebra_.join({&gradients, &directions_}), vectors_);
    const Block basis = algebra_.join({&vectors_, &fresh});
    const Block images = backend_.kernel(basis);
    const Matrix<double> best = approx_eigensystem(backend_.gram(images, images)).vectors;
    directions_ = algebra_.times(fresh, best.part(size, 0, fresh.size(), size));
    vectors_ = algebra_.times(basis, best.part(0, 0, basis.size(), size));
    // One Newton step keeps the vectors orthonormal, and does not mix them.
    algebra_.combine(1.5, vectors_, -0.5, algebra_.times(vectors_, backend_.gram(vectors_, vectors_)));
  }

  [[nodiscard]] ModeSample sample(const Block& modes, const std::vector<double>& values) const {
    std::vector<int> order(count_);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&values](int k) { return std::abs(values[k]); });
    ModeSample result{"Ritz vectors",
                      rounded(backend_, algebra_.select(modes, order)),
                      {},
                      rounded(backend_, algebra_.slice(vectors_, count_, 1))};
    for (const int k : order) result.values.push_back(values[k]);
    return result;
  }

  const Context<double>& context_;
  const Algebra<double>& algebra_;
  const Backend<double>& backend_;
  int count_;
  Block vectors_;
  Block directions_;
};

/// Section 5.2 asks for a number of modes at which the distance from the others is not very small.
int count_at_wide_kernel_gap(const Oracle& oracle) {
  const auto width = [&oracle](int count) {
    return std::abs(oracle.value(Hermitian::kernel, count)) -
           std::abs(oracle.value(Hermitian::kernel, count - 1));
  };
  return std::ranges::max({4, 5, 6, 7, 8, 9, 10, 11, 12}, {}, width);
}

}  // namespace
}  // namespace verify

std::vector<Certificate> check_kernel_search(const GaugeField& field, const std::vector<double>& residuals,
                                             const KernelParameters& parameters, std::uint64_t seed,
                                             const FastOptions& fast) {
  using namespace verify;
  require_input(field.sites() <= max_dense_sites, "a dense ground truth is limited to {} sites, not {}",
                max_dense_sites, field.sites());
  for (const double residual : residuals) check_accuracy("residual", residual);
  const DefaultArithmetic arithmetic;
  const Machine<double> machine{"fast", [&fast](const GaugeField& links, const KernelParameters& kernel) {
                                  return fast_backend(links, kernel, fast);
                                }};
  Trial<double> trial{field, parameters, {.seed = seed}, {}, {machine}};
  const TruthThreads threads(fast.threads);
  const int count =
      count_at_wide_kernel_gap(trial.oracle.emplace(field, parameters, DenseMethod::refined, 20));
  Context<double> context(*trial.backend, trial.settings);
  PaperKernelSearch search(context, count);

  std::vector<Certificate> stages;
  for (const double residual : residuals) {
    trial.ledger = Ledger();
    trial.ledger.attempt("section 5", [&] {
      const ModeSample modes = search.converge(residual);
      const SignFunction<double> sign = sign_function_of(context, modes, true_gap(trial.truth(), count));
      const double kappa = sign.projector_error().kappa_plus + sign.projector_error().kappa_minus;
      check_kernel_modes(trial, sign, modes);
      check_sign(trial, sign, modes, sign_polynomial<double>(sign.eps(), 0.01 * kappa));
    });
    stages.push_back(trial.ledger.certificate());
  }
  return stages;
}

}  // namespace epsqcd
