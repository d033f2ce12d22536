#include "core/find/solvers/block_cg.hpp"

#include <utility>

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The error of a minmax polynomial oscillates, so its root mean square is this part of delta.
constexpr double typical_error_share = 0.7;
/// Gram matrices of normalised blocks are noise below so many units of roundoff.
constexpr double algebra_noise_units = 30;
/// A residual within this factor of its target is not worth another cycle,
constexpr double near_enough = 1.2;
/// nor one within this factor of what the precision allows: the next stage does better.
constexpr double near_enough_to_rounding = 20;
/// The part of the goal that the error of a recomputed residual may take.
constexpr double residual_error_share = 0.3;
/// A cycle that gains less is a setback.
constexpr double least_cycle_gain = 0.3;
/// Each setback scales the errors of the sign function by this,
constexpr double cycle_caution = 0.1;
/// and so many end the run.
constexpr int most_block_setbacks = 3;
/// A step is about this long at least, relative to its residual: the mean of 1 / A.
constexpr double least_amplification = 0.3;
/// The eigenvalues of A are below 16, so CG never takes steps this short, relative to their residual,
constexpr double stalled_amplification = 0.01;
/// and so many of them in a row end a cycle.
constexpr int most_short_steps = 3;
/// A cycle this far from its aim will bring many more directions.
constexpr double far_from_aim = 10;

/// What the recursion gains before the residual is recomputed. More takes higher degrees; less, more
/// recomputations.
constexpr double relaxed_gain = 3e-3;
/// The part of a cycle's goal that one step may add to the error of the residual.
constexpr double step_share = 0.4;
/// A coarser sign function would slow the convergence down.
constexpr double coarsest_sign = 0.03;

/// An error delta of the sign function moves an eigenvalue of A by 2 delta^2 or more, so delta has to be at
/// least this far below the root of the least.
constexpr double low_share = 0.15;

/// A correction that is this much longer than its source consists of a few modes near zero. Following them
/// with the degree would cost too much, so the caller gets it after one cycle, and eliminates them.
constexpr double near_null_length = 15;
/// Those modes are found when no step adds more than this part to its correction.
constexpr double settled_step = 0.05;
/// If the residual then rises by this factor, the inexact operator has lost them, and the cycle would find
/// them again and again. So it ends.
constexpr double relapse_factor = 2;
/// The degree follows steps up to this length, relative to their preconditioned residual.
constexpr double most_amplification = 3;

template <class Real>
class BlockCg {
 public:
  BlockCg(const BlockSystem<Real>& system, const CgControl& control, double caution,
          const std::function<void(double)>& on_iteration)
      : system_(system),
        algebra_(system.sign->context().algebra()),
        backend_(algebra_.backend()),
        control_(control),
        caution_(caution),
        on_iteration_(on_iteration),
        rounding_(system.sign->approx_typical_rounding(system.precision)),
        noise_(algebra_noise_units * backend_.rounding(system.precision).unit) {}

  /// The columns of the source have norm 1 or 0.
  Block solve(Block source, const std::vector<double>& targets) {
    Block solution = backend_.zeros(source.size(), system_.precision);
    std::vector<double> goals = reachable(targets, std::vector<double>(targets.size(), 0.5));
    double excess = largest_ratio(algebra_.approx_norms(source), goals);
    for (int setbacks = 0; excess > 1 && setbacks < most_block_setbacks;) {
      const double cycles = std::max(1.0, std::round(std::log(excess) / -std::log(relaxed_gain)));
      const double aim = std::pow(excess, 1 - 1 / cycles);
      const Cycle cycle = run_cycle(algebra_.copy(source), targets, goals, aim, excess);
      system_.on_cycle();
      algebra_.combine(1, solution, 1, cycle.correction);
      const auto lengths = algebra_.approx_norms(solution);
      goals = reachable(targets, lengths);
      const double left = largest_ratio(cycle.residuals, goals);
      if (left <= (goals == targets ? near_enough : near_enough_to_rounding)) break;
      if (system_.stop_near_null && std::ranges::max(lengths) > near_null_length) break;

      const double accuracy =
          residual_error_share / largest_ratio(algebra_.approx_norms(cycle.correction), goals);
      algebra_.combine(1, source, -1, system_.approx_apply(cycle.correction, level(accuracy)));
      const double before = std::exchange(excess, largest_ratio(algebra_.approx_norms(source), goals));
      const bool setback = !(excess < least_cycle_gain * before);
      if (setback || !control_.carry_direction) last_ = {};
      if (setback) caution_ *= cycle_caution;
      setbacks += setback ? 1 : 0;
    }
    return solution;
  }

 private:
  struct Cycle {
    Block correction;
    std::vector<double> residuals;  ///< estimates that include the errors of the sign function
  };

  /// Estimates the error of the operator on a column of norm 1, with a polynomial of this error.
  [[nodiscard]] double error_of(double delta) const {
    return std::max(system_.sensitivity * (typical_error_share * delta + rounding_), noise_);
  }

  /// The targets, or the errors that rounding leaves in the images of solutions of these norms.
  [[nodiscard]] std::vector<double> reachable(std::vector<double> targets,
                                              const std::vector<double>& norms) const {
    for (std::size_t j = 0; j < targets.size(); ++j)
      targets[j] = std::max(targets[j], error_of(0) * norms[j]);
    return targets;
  }

  /// A level at which the operator has this error.
  [[nodiscard]] SignLevel<Real> level(double accuracy) const {
    const double delta = caution_ * std::min({accuracy / system_.sensitivity, coarsest_sign,
                                              low_share * std::sqrt(std::min(lowest_, system_.lowest()))});
    return system_.sign->level(std::max(delta, 0.5 * rounding_), system_.precision);
  }

  [[nodiscard]] bool has_found_near_null(const Block& correction, const std::vector<double>& steps) const {
    if (!system_.stop_near_null) return false;
    const std::vector<double> lengths = algebra_.approx_norms(correction);
    return std::ranges::max(lengths) > near_null_length && largest_ratio(steps, lengths) < settled_step;
  }

  /// Iterates until the residuals are below `aim` times the goals, or are lost in the errors of the steps.
  Cycle run_cycle(Block residual, const std::vector<double>& targets, const std::vector<double>& goals,
                  double aim, double excess) {
    const int size = residual.size();
    Cycle cycle{backend_.zeros(size, system_.precision), algebra_.approx_norms(residual)};
    std::vector<double> drifts(size, 0.0);
    const double start = excess;
    double best = excess;
    int idle = 0;  // steps since the residual was last halved
    int short_steps = 0;
    double least_settled = std::numeric_limits<double>::infinity();
    for (bool going = true; going;) {
      on_iteration_(largest_ratio(cycle.residuals, targets));
      const double needed = control_.adapt_degree ? aim / excess : 1 / start;
      Block directions = system_.precondition(residual);
      const double stretch = largest_ratio(algebra_.approx_norms(directions), goals) / excess;
      const SignLevel<Real> now = level(std::min(step_share * needed, least_cycle_gain) /
                                        std::max(stretch * amplification_, least_amplification));
      const Steps steps =
          step(std::move(directions), residual, cycle.correction, now, excess > far_from_aim * aim);
      const double error = error_of(now.polynomial->delta);
      for (int j = 0; j < size; ++j) drifts[j] = std::hypot(drifts[j], error * steps.lengths[j]);
      amplification_ = std::min(largest_ratio(steps.lengths, goals) / (stretch * excess), most_amplification);
      cycle.residuals = algebra_.approx_norms(residual);
      excess = largest_ratio(cycle.residuals, goals);
      const double drift = largest_ratio(drifts, goals);
      if (excess < 0.5 * best) {
        best = excess;
        idle = 0;
      }
      short_steps = amplification_ < stalled_amplification ? short_steps + 1 : 0;
      if (has_found_near_null(cycle.correction, steps.lengths)) {
        if (excess > relapse_factor * least_settled) break;
        least_settled = std::min(least_settled, excess);
      }
      going = steps.positive && short_steps < most_short_steps && ++idle < system_.patience && excess > aim &&
              excess > std::min(drift, 0.1 * start);
    }
    for (int j = 0; j < size; ++j) cycle.residuals[j] = std::hypot(cycle.residuals[j], drifts[j]);
    return cycle;
  }

  struct Steps {
    std::vector<double> lengths;
    bool positive;  ///< false if the operator was too inexact to be positive on the directions
  };

  Steps step(Block directions, Block& residual, Block& correction, const SignLevel<Real>& now, bool far) {
    if (last_.vectors.size() > 0) {
      backend_.add_product(directions, last_.vectors,
                           negated(product(last_.inverse, backend_.gram(last_.images, directions))));
    }
    last_ = {};
    // The error of the sign function is relative to each column, so nearly dependent ones would magnify it.
    algebra_.approx_normalise(directions);

    directions = algebra_.times(directions,
                                approx_inverse(backend_.gram(directions, directions), noise_, true).matrix);
    Block images = system_.approx_apply(directions, now);
    system_.on_step(directions, far);

    // Directions that were dropped have no curvature in the hermitian part, whatever the images' rounding.
    auto inverse = approx_inverse(hermitian_part(backend_.gram(directions, images)), noise_);
    const Matrix<Real> c = product(inverse.matrix, backend_.gram(directions, residual));
    backend_.add_product(correction, directions, c);
    backend_.add_product(residual, images, negated(c));
    if (inverse.least_eigenvalue > noise_) lowest_ = std::min(lowest_, inverse.least_eigenvalue);
    last_ = {std::move(directions), std::move(images), std::move(inverse.matrix)};
    return {approx_column_norms(c), inverse.least_eigenvalue > -noise_};
  }

  /// The directions P of the last step, A P, and the inverse of P^+ A P.
  struct Directions {
    Block vectors;
    Block images;
    Matrix<Real> inverse;
  };

  const BlockSystem<Real>& system_;
  const Algebra<Real>& algebra_;
  const Backend<Real>& backend_;
  const CgControl& control_;
  double caution_;
  const std::function<void(double)>& on_iteration_;
  double rounding_;                                          ///< of the sign function
  double noise_;                                             ///< of the algebra
  double lowest_ = std::numeric_limits<double>::infinity();  ///< the least curvature so far
  double amplification_ =
      least_amplification;  ///< the length of the last step over that of its preconditioned residual
  Directions last_;
};

}  // namespace

template <class Real>
Block approx_block_cg(const BlockSystem<Real>& system, Block source, std::vector<double> targets,
                      const CgControl& control, double caution,
                      const std::function<void(double)>& on_iteration) {
  const Algebra<Real>& algebra = system.sign->context().algebra();
  const std::vector<Real> lengths = algebra.approx_normalise(source);
  for (int j = 0; j < source.size(); ++j)
    targets[j] = lengths[j] > 0 ? targets[j] / to_double(lengths[j]) : 1;
  source = algebra.convert(source, system.precision);
  Block solution =
      algebra.convert(BlockCg<Real>(system, control, caution, on_iteration).solve(std::move(source), targets),
                      Precision::full);
  algebra.scale(solution, lengths);
  return solution;
}

template Block approx_block_cg(const BlockSystem<CompiledReal>&, Block, std::vector<double>, const CgControl&,
                               double, const std::function<void(double)>&);

}  // namespace epsqcd
