#include <epsqcd/minmax.hpp>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/certify/kernel/polynomial.hpp"
#include "core/find/polynomial/minmax_estimates.hpp"
#include "core/find/polynomial/minmax_exchange.hpp"
#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/numerics/default_arithmetic.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The part by which delta_upper may exceed the maximum, which leaves most of the width to the exchange.
constexpr double minmax_slack = 0.005;
/// The public functions promise bounds within this factor of each other.
constexpr double minmax_width = 1.02;

void require_minmax_eps(double eps) {
  require_input(eps > 0 && eps < 1, "eps must lie strictly between 0 and 1, not {}", eps);
}

template <class Real>
MinmaxCandidate<Real> minmax_candidate(double eps, int degree, double slack) {
  return approx_minmax<Real>(eps, degree, slack / 10);
}

Undecided unresolved_minmax(double delta) {
  return Undecided(fmt::format(
      "an error delta of about {:.1e} is too small to be resolved in this precision; use more digits",
      delta));
}

template <class Real>
bool has_tight_bounds(const MinmaxPolynomial<Real>& polynomial) {
  return polynomial.delta_upper <= minmax_width * polynomial.delta_lower;
}

}  // namespace

template <class Real>
Certified<MinmaxPolynomial<Real>> minmax_of_degree(double eps, int degree) {
  const DefaultArithmetic arithmetic;
  require_minmax_eps(eps);
  require_input(degree >= 0 && degree <= max_minmax_degree, "the degree must be from 0 to {}, not {}",
                max_minmax_degree, degree);
  const double estimate = estimate_minmax_error(eps, degree);
  if (estimate > estimate_minmax_floor<Real>(eps)) {
    auto polynomial =
        *certify_polynomial(eps, minmax_candidate<Real>(eps, degree, minmax_slack), minmax_slack);
    if (has_tight_bounds(polynomial)) return {std::move(polynomial), Assurance::proved, 0};
  }
  return Certified<MinmaxPolynomial<Real>>(unresolved_minmax(estimate));
}

template <class Real>
Certified<MinmaxPolynomial<Real>> minmax_of_accuracy(double eps, double delta) {
  using Result = Certified<MinmaxPolynomial<Real>>;
  const DefaultArithmetic arithmetic;
  require_minmax_eps(eps);
  require_input(delta > 0 && delta < 1, "delta must lie strictly between 0 and 1, not {}", delta);
  const auto require_degree = [&](bool holds) {
    require_input(holds, "delta = {} at eps = {} needs a degree above the limit of {}", delta, eps,
                  max_minmax_degree);
  };
  const int guess = estimate_minmax_degree(eps, delta, 2 * max_minmax_degree);
  require_degree(guess < 2 * max_minmax_degree && estimate_minmax_error(eps, max_minmax_degree) < 2 * delta);
  if (!(delta > estimate_minmax_floor<Real>(eps))) return Result(unresolved_minmax(delta));

  // Steps away from the guess, ever faster, until a degree that fails and one that does not are known.
  // Then bisects between them.
  int failing = -1;
  std::optional<MinmaxPolynomial<Real>> best;
  int degree = std::min(guess, max_minmax_degree);
  for (int stride = 1; !best || best->degree() > failing + 1; stride *= 2) {
    auto candidate = minmax_candidate<Real>(eps, degree, minmax_slack);
    if (candidate.levelled_error <= delta) {
      auto polynomial = *certify_polynomial(eps, std::move(candidate), minmax_slack);
      if (!has_tight_bounds(polynomial)) return Result(unresolved_minmax(polynomial.delta_upper));
      if (polynomial.delta_upper <= delta) best = std::move(polynomial);
    }
    if (!best || best->degree() != degree) failing = degree;
    require_degree(failing < max_minmax_degree);
    if (!best) {
      degree = std::min(failing + stride, max_minmax_degree);
    } else {
      degree = failing < 0 ? std::max(best->degree() - stride, 0) : (failing + best->degree()) / 2;
    }
  }
  return {std::move(*best), Assurance::proved, 0};
}

template <class Real>
Established<MinmaxPolynomial<Real>> sign_polynomial(double eps, double delta) {
  require_premise(eps > 0 && eps < 1 && delta >= 0, "no polynomial exists for eps = {} and delta = {}", eps,
                  delta);
  const double floor = estimate_minmax_floor<Real>(eps);
  const double goal = std::clamp(delta, floor, 0.99);
  // The degree grows as log(1 / delta), so this slack in the bound costs about 1% of it.
  const double slack = std::clamp(-0.01 * std::log(goal), 0.002, 0.25);
  std::optional<Established<MinmaxPolynomial<Real>>> best;
  int degree = estimate_minmax_degree(eps, goal / (1 + 1.1 * slack), max_minmax_degree + 1);
  while (true) {
    require_premise(degree <= max_minmax_degree,
                    "the sign function needs a degree above {} for delta = {:.1e} at eps = {:.1e}",
                    max_minmax_degree, goal, eps);
    auto polynomial = certify_polynomial(eps, minmax_candidate<Real>(eps, degree, slack), slack);
    const double reached = polynomial->delta_upper;
    require_premise(std::isfinite(reached), "the error of degree {} at eps = {} has no bound", degree, eps);
    if (!best || reached < (*best)->delta_upper) best = std::move(polynomial);
    const double estimate = estimate_minmax_error(eps, degree);
    if (reached <= delta || estimate < floor) return std::move(*best);
    const double next_goal = std::max(estimate * goal / reached, floor / 2);
    degree = std::max(degree + 1, estimate_minmax_degree(eps, next_goal, max_minmax_degree + 1));
  }
}

template Certified<MinmaxPolynomial<CompiledReal>> minmax_of_degree(double, int);
template Certified<MinmaxPolynomial<CompiledReal>> minmax_of_accuracy(double, double);
template Established<MinmaxPolynomial<CompiledReal>> sign_polynomial(double, double);

}  // namespace epsqcd
