#include "core/find/solvers/block_cg.hpp"

#include <utility>

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Gram matrices of normalised blocks are noise below so many units of roundoff.
constexpr double algebra_noise_units = 30;
/// A step is about this long at least, relative to its residual: the mean of 1 / A.
constexpr double least_amplification = 0.3;
/// The part of a cycle's aim that one step may add to the error of the residual.
constexpr double step_share = 0.35;
/// The part that the error of a recomputed residual may take.
constexpr double residual_error_share = 0.5;
/// A coarser sign function would slow the convergence down.
constexpr double coarsest_sign = 0.08;
/// An error delta of the sign function moves an eigenvalue of A by 2 delta^2 or more, so delta has to be at
/// least this far below the root of the least.
constexpr double low_share = 0.3;
/// A cycle ends if its residual has not halved in so many steps,
constexpr int least_patience = 6;
/// plus this many times the root of the condition number. CG needs a third of that root.
constexpr double patience_per_root = 2;
/// A system that needs more is too ill-conditioned for the search precision, and another method does better.
constexpr double most_patience = 40;

}  // namespace

template <class Real>
BlockCg<Real>::BlockCg(BlockSystem<Real> system, const CgControl& control,
                       std::function<void(double)> on_iteration)
    : system_(std::move(system)),
      algebra_(&system_.sign->context().algebra()),
      control_(control),
      on_iteration_(std::move(on_iteration)),
      rounding_(system_.sign->approx_typical_rounding(system_.precision)),
      noise_(algebra_noise_units * algebra_->backend().rounding(system_.precision).unit),
      amplification_(least_amplification) {}

template <class Real>
SignLevel<Real> BlockCg<Real>::level(double accuracy) const {
  const double delta =
      std::min({accuracy / system_.sensitivity, coarsest_sign, low_share * std::sqrt(system_.lowest)});
  const double reachable = std::max(delta, 0.5 * rounding_);
  return system_.rough ? system_.sign->rough_level(reachable)
                       : system_.sign->level(reachable, system_.precision);
}

template <class Real>
std::vector<double> BlockCg<Real>::step(Block directions, Block& residual, Block& correction,
                                        const SignLevel<Real>& now) {
  const Backend<Real>& backend = algebra_->backend();
  if (last_.vectors.size() > 0) {
    backend.add_product(directions, last_.vectors,
                        negated(product(last_.inverse, backend.gram(last_.images, directions))));
  }
  last_ = {};
  // The error of the sign function is relative to each column, so nearly dependent ones would magnify it.
  algebra_->approx_normalise(directions);
  directions =
      algebra_->times(directions, approx_inverse(backend.gram(directions, directions), noise_, true).matrix);
  Block images = system_.approx_apply(directions, now);

  // Directions that were dropped have no curvature in the hermitian part, whatever the images' rounding.
  auto inverse = approx_inverse(hermitian_part(backend.gram(directions, images)), noise_);
  if (!(inverse.least_eigenvalue > -noise_)) return {};
  const Matrix<Real> c = product(inverse.matrix, backend.gram(directions, residual));
  backend.add_product(correction, directions, c);
  backend.add_product(residual, images, negated(c));
  last_ = {std::move(directions), std::move(images), std::move(inverse.matrix)};
  return approx_column_norms(c);
}

template <class Real>
Block BlockCg<Real>::cycle(Block residual, const std::vector<double>& goals, double aim) {
  // Columns of norm 1 cannot underflow in low precision.
  const std::vector<Real> lengths = algebra_->approx_normalise(residual);
  std::vector<double> units(goals.size(), 1);
  for (std::size_t j = 0; j < goals.size(); ++j) {
    if (lengths[j] > 0) units[j] = goals[j] / to_double(lengths[j]);
  }
  residual = algebra_->convert(residual, system_.precision);
  Block correction = algebra_->backend().zeros(residual.size(), system_.precision);
  if (!control_.carry_direction) last_ = {};

  const double patience =
      std::min(least_patience + patience_per_root * std::sqrt(system_.condition), most_patience);
  const double start = largest_ratio(algebra_->approx_norms(residual), units);
  double halved_at = start;
  int idle = 0;  // steps since then
  for (double excess = start; excess > aim && idle < patience; ++idle) {
    on_iteration_(excess);
    Block directions = system_.precondition(residual);
    const double stretched = largest_ratio(algebra_->approx_norms(directions), units);
    const double length = std::max(stretched * amplification_, least_amplification * excess);
    const SignLevel<Real> now =
        level(step_share * aim / (control_.adapt_degree ? length : length * start / excess));
    const std::vector<double> steps = step(std::move(directions), residual, correction, now);
    if (steps.empty()) break;
    amplification_ = largest_ratio(steps, units) / stretched;
    excess = largest_ratio(algebra_->approx_norms(residual), units);
    if (excess < 0.5 * halved_at) {
      halved_at = excess;
      idle = 0;
    }
  }
  correction = algebra_->widened(std::move(correction));
  algebra_->scale(correction, lengths);
  return correction;
}

template <class Real>
double BlockCg<Real>::rounding_of(const Block& correction, const std::vector<double>& goals) const {
  return std::max(system_.sensitivity * rounding_, noise_) *
         largest_ratio(algebra_->approx_norms(correction), goals);
}

template <class Real>
Block BlockCg<Real>::image(Block correction, const std::vector<double>& goals, double aim) const {
  const double accuracy =
      residual_error_share * aim / largest_ratio(algebra_->approx_norms(correction), goals);
  const std::vector<Real> lengths = algebra_->approx_normalise(correction);
  Block result = algebra_->widened(
      system_.approx_apply(algebra_->convert(correction, system_.precision), level(accuracy)));
  algebra_->scale(result, lengths);
  return result;
}

template class BlockCg<CompiledReal>;

}  // namespace epsqcd
