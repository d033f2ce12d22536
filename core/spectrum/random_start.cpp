// The certifier of Assurance::probable.
#include <numbers>
#include <utility>

#include "core/numerics/real.hpp"
#include "core/spectrum/certifier.hpp"

namespace epsqcd {
namespace {

/// A length that the overlaps of `count` random fields with a fixed unit vector, taken together, stay below
/// with at most this probability. One overlap has a density of at most 1/2 in the complex plane (Ball's
/// theorem on sections of the cube), so the probability for a length r is at most (pi r^2 / 2)^count /
/// count!.
double improbable_overlap(int count, double probability) {
  const double guess = 2 / std::numbers::pi * std::pow(probability * std::tgamma(count + 1), 1.0 / count);
  const double length = 0.999 * std::sqrt(guess);
  Interval chance = 1;
  for (int k = 1; k <= count; ++k) chance *= Interval::around(std::numbers::pi) * square(length) / (2 * k);
  return chance.upper() <= probability ? length : 0;
}

}  // namespace

template <class Real>
bool certify_by_random_start(Context<Real>& context, const HermitianOperator& op, const Claim& claim) {
  const Algebra<Real>& algebra = context.algebra();
  // Y = slope B + offset has the expected spectrum in [-1, 1], and the threshold at z = cosh(angle).
  const double slope = 2 / (claim.ceiling - claim.floor);
  const double offset = 1 - slope * claim.ceiling;
  const double z = (Interval(slope) * claim.threshold + offset).lower();
  if (!(slope > 0 && z > 1 + 1e-9)) return false;
  const Interval sinh_angle = sqrt((z - Interval(1)) * (z + Interval(1)));
  const Interval growth = z + sinh_angle;

  const auto [stream, probability] = context.draw();
  const int count = 4 * static_cast<int>(std::ceil(-std::log10(probability) / 16));
  const double limit = improbable_overlap(count, probability);
  Enclosure current(algebra.restricted(context.backend().random(count, stream), op.sector));
  Enclosure previous(context.backend().zeros(count, Precision::full));
  const double start = root_sum_square(algebra.upper_norms(current)).upper();
  const double expected_steps = std::log(4 * start / limit) / std::log(growth.lower());

  // If an eigenvalue reaches the threshold, the overlaps of its eigenvector with the start vectors are at
  // most 2 |T_n(Y) g| / growth^n + slack, where the slack holds the errors of all steps.
  Interval slack =
      random_field_grid * sqrt(Interval(2.0 * count) * static_cast<double>(algebra.dimension(op.sector)));
  Interval power = 1;
  for (int step = 0; step < 2 * expected_steps + 4; ++step) {
    context.report(claim.name, step / expected_steps);
    const double doubling = step == 0 ? 1 : 2;
    const double accuracy = 0.25 * limit * sinh_angle.lower() * power.lower() /
                            (2 * slope * start * std::max(expected_steps, 1.0));
    Enclosure next = op.apply(algebra.copy(current), accuracy);
    next = algebra.sum({doubling * slope}, std::move(next), {doubling * offset}, current);
    next = algebra.sum({1}, std::move(next), {-1}, previous);
    slack += root_sum_square(next.radii) / (sinh_angle * power);
    power *= growth;
    previous = std::exchange(current, Enclosure(std::move(next.centre)));

    const Interval size = root_sum_square(algebra.upper_norms(current));
    if ((2 * size / power + slack).upper() < limit) return true;
    if (!(slack.upper() < limit)) return false;
  }
  return false;
}

template bool certify_by_random_start(Context<CompiledReal>&, const HermitianOperator&, const Claim&);

}  // namespace epsqcd
