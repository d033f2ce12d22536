#include "core/find/solvers/adapted_cg.hpp"

#include <algorithm>
#include <utility>

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// After so many subtracted systems that did not halve the residual, rounding is what stops it.
constexpr int most_cycle_setbacks = 4;
/// After each of them tau shrinks by this factor, which leaves single precision.
constexpr double setback_caution = 0.03;
/// The error of a true residual may be this part of what the next system aims at.
constexpr double true_residual_share = 0.2;
/// tau |chi| may reach this part of the last residual of a subtracted system.
constexpr double tau_share = 0.7;
/// tau stays below this part of the least eigenvalue, and of its limit when a degree has to rise.
constexpr double tau_margin = 0.1;
/// The search precision serves while its error is below this part of the least eigenvalue.
constexpr double search_precision_margin = 0.3;
/// A system that meets the limit on tau after this gain ends, and does not raise its degree.
constexpr double enough_cycle_gain = 0.05;

/// What one subtracted system gains. More would need a higher degree; less, more true residuals.
constexpr double cycle_gain = 5e-3;

template <class Real>
class AdaptedCg {
 public:
  AdaptedCg(const PositiveSystem<Real>& system, const std::vector<double>& targets, const CgControl& control)
      : system_(system),
        algebra_(system.sign->context().algebra()),
        backend_(algebra_.backend()),
        targets_(targets),
        control_(control),
        amplification_(system.approx_amplification()) {}

  CgSolution solve(const Block& source) {
    Block solution = backend_.zeros(source.size(), Precision::full);
    Block residual = algebra_.copy(source);
    start_ = largest_ratio(algebra_.approx_norms(residual), targets_);
    double excess = start_;
    for (int setbacks = 0; excess > 1 && setbacks < most_cycle_setbacks; ++cycle_) {
      const double gain = planned_gain(excess);
      const Cycle outcome = subtracted_system(std::move(residual), gain, excess);
      algebra_.combine(1, solution, 1, outcome.correction);
      if (outcome.excess + outcome.uncertainty <= 1) break;

      // Eq. (9.14), accurate enough for the system that follows.
      const double allowed =
          true_residual_share * std::max(1.0, outcome.excess * planned_gain(outcome.excess));
      const double tau = allowed / largest_ratio(algebra_.approx_norms(solution), targets_);
      residual =
          system_.approx_apply(solution, system_.sign->level(tau / system_.sensitivity, Precision::full));
      algebra_.combine(-1, residual, 1, source);
      const double before = std::exchange(excess, largest_ratio(algebra_.approx_norms(residual), targets_));
      if (excess > 0.5 * before && excess > 1) {
        ++setbacks;
        caution_ *= setback_caution;
        last_ = {};
      }
    }
    return {std::move(solution), iterations_};
  }

 private:
  /// Residuals are in units of the targets.
  struct Cycle {
    Block correction;
    double excess;       ///< the largest residual of the recursion
    double uncertainty;  ///< the largest tau |chi|
  };

  /// Splits what is left to gain evenly over the subtracted systems.
  static double planned_gain(double excess) {
    const double rest = 0.5 / std::max(excess, 1.0);
    return std::pow(rest, 1 / std::ceil(std::log(rest) / std::log(cycle_gain)));
  }

  /// The cheapest level with an error tau. The search precision is left only after a setback.
  [[nodiscard]] SignLevel<Real> level_for(double tau) const {
    const SignFunction<Real>& sign = *system_.sign;
    const double accuracy = caution_ * std::min(tau, tau_margin * system_.lowest) / system_.sensitivity;
    const bool low =
        caution_ == 1 && sign.search_limit() * system_.sensitivity < search_precision_margin * system_.lowest;
    auto level = sign.level(low ? std::max(accuracy, sign.search_limit()) : accuracy);
    if (control_.adapt_degree) return level;
    return sign.level(tau_margin / (start_ * system_.sensitivity), level.precision);
  }

  [[nodiscard]] double tau_of(const SignLevel<Real>& level) const {
    return system_.sensitivity * level.approx_error;
  }

  // Eqs. (9.2) to (9.5) on A chi = g, while tau |chi| < |g| (section 9.3).
  Cycle subtracted_system(Block g, double gain, double excess) {
    const int size = g.size();
    const double goal = gain * excess;
    const std::vector<double> initial = algebra_.approx_norms(g);
    SignLevel<Real> level = level_for(tau_share * gain / amplification_);
    Cycle cycle{backend_.zeros(size, Precision::full), excess, 0};
    std::vector<Real> squares = backend_.dots(g, g);
    std::vector<double> residuals = initial;
    std::vector<double> corrections(size, 0.0);
    Direction p{algebra_.copy(g), {}};
    for (bool first = true; cycle.excess > goal; first = false) {
      // Columns that have reached the goal rest.
      std::vector<Real> active = squares;
      CgStep step{cycle_, 0, level.precision, 0, 0, 1};
      for (int j = 0; j < size; ++j) {
        if (residuals[j] <= 0.5 * goal * targets_[j]) {
          active[j] = 0;
        } else if (corrections[j] * step.residual >= step.solution * residuals[j]) {
          step.solution = corrections[j];
          step.residual = residuals[j];
        }
      }
      if (!(tau_of(level) * step.solution < step.residual)) {
        if (cycle.excess < enough_cycle_gain * excess) break;
        level = level_for(tau_margin * step.residual / step.solution);
        if (!(tau_of(level) * step.solution < step.residual)) break;
      }
      announce(step, level, cycle.excess);

      p.image = system_.approx_apply(p.vector, level);
      if (first && last_.vector.size() > 0) p = carried_direction(algebra_, std::move(p), std::move(last_));
      const auto curvatures = backend_.dots(p.vector, p.image);
      algebra_.add(cycle.correction, quotients(1, active, curvatures), p.vector);
      algebra_.add(g, quotients(-1, active, curvatures), p.image);
      if (control_.carry_direction) last_ = {algebra_.copy(p.vector), std::move(p.image)};
      squares = backend_.dots(g, g);
      backend_.combine(quotients(1, squares, active), p.vector, std::vector<Real>(size, Real(1)), g);

      for (int j = 0; j < size; ++j) residuals[j] = std::sqrt(to_double(squares[j]));
      corrections = algebra_.approx_norms(cycle.correction);
      cycle.excess = largest_ratio(residuals, targets_);
      cycle.uncertainty = std::max(cycle.uncertainty, tau_of(level) * largest_ratio(corrections, targets_));
      if (!positive(curvatures, active)) break;  // the operator is too inexact
    }
    if (cycle_ > 0)
      amplification_ = std::max(largest_ratio(corrections, targets_) / excess, 0.5 * amplification_);
    return cycle;
  }

  static bool positive(const std::vector<Real>& curvatures, const std::vector<Real>& active) {
    for (std::size_t j = 0; j < active.size(); ++j) {
      if (active[j] > 0 && !(curvatures[j] > 0)) return false;
    }
    return true;
  }

  void announce(CgStep step, const SignLevel<Real>& level, double excess) {
    count_iteration(iterations_, control_.max_iterations, excess);
    system_.sign->context().report_error("solving", excess / start_, 1 / start_);
    step.degree = level.polynomial->degree();
    step.precision = level.precision;
    step.tau = tau_of(level);
    if (control_.observer) control_.observer(step);
  }

  const PositiveSystem<Real>& system_;
  const Algebra<Real>& algebra_;
  const Backend<Real>& backend_;
  const std::vector<double>& targets_;
  const CgControl& control_;
  double amplification_;  ///< estimates |chi| / |g| at the end of a subtracted system
  double caution_ = 1;    ///< shrinks tau after a setback
  double start_ = 0;
  int cycle_ = 0;
  int iterations_ = 0;
  Direction last_;
};

}  // namespace

template <class Real>
Direction carried_direction(const Algebra<Real>& algebra, Direction steepest, Direction last) {
  const Backend<Real>& backend = algebra.backend();
  const Block& g = steepest.vector;
  const auto along = quotients(-1, backend.dots(g, last.vector), backend.dots(g, g));
  algebra.add(last.vector, along, g);
  algebra.add(last.image, along, steepest.image);
  const auto weights =
      quotients(-1, backend.dots(last.vector, steepest.image), backend.dots(last.vector, last.image));
  algebra.add(steepest.vector, weights, last.vector);
  algebra.add(steepest.image, weights, last.image);
  return steepest;
}

template <class Real>
CgSolution solve_adapted(const PositiveSystem<Real>& system, const Block& source,
                         const std::vector<double>& targets, const CgControl& control) {
  return AdaptedCg<Real>(system, targets, control).solve(source);
}

template Direction carried_direction(const Algebra<CompiledReal>&, Direction, Direction);
template CgSolution solve_adapted(const PositiveSystem<CompiledReal>&, const Block&,
                                  const std::vector<double>&, const CgControl&);

}  // namespace epsqcd
