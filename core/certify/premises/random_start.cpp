// The certifier of Assurance::probable.
#include <utility>

#include "core/certify/premises/claim.hpp"
#include "core/certify/premises/overlap_bound.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Each start vector more costs more than the steps that it saves, so this is the least even number that
/// leaves room for the errors.
int choose_start_count(double probability, std::int64_t dimension) {
  int count = 2;
  while (improbable_overlap(count, probability) < std::max(1e-4, 5 * grid_error(count, dimension).upper()))
    count += 2;
  return count;
}

/// Twice the steps in which a Chebyshev polynomial would gain this factor, if the finder is right.
double choose_step_limit(const Claim& claim, double gain) {
  const double room = (claim.threshold - claim.ceiling) / (claim.ceiling - claim.floor);
  return room > 1e-9 ? 2 * std::log(4 * gain) / std::acosh(1 + 2 * room) + 4 : 0;
}

/// Lanczos' coefficients for all vectors as one, which keep the norm `start`. Any others would do as well.
template <class Real>
double choose_diagonal(const Backend<Real>& backend, const Block& current, const Block& next, double start) {
  double sum = 0;
  for (const Real& part : backend.dots(current, next)) sum += to_double(part);
  return sum / (start * start);
}

template <class Real>
double choose_scale(const Algebra<Real>& algebra, const Claim& claim, const Block& next, double start) {
  const double length = root_sum_square(algebra.approx_norms(next)).upper();
  return 1 / std::max(length / start, 1e-7 * (claim.ceiling - claim.floor));
}

}  // namespace

template <class Real>
bool certify_by_random_start(Context<Real>& context, const Claim& claim) {
  const Algebra<Real>& algebra = context.algebra();
  const Sector sector = claim.op.sector;
  Hasher statement("claim");
  statement.digest(claim.op.digest);
  statement.word(sign_of(sector));
  statement.number(claim.threshold);
  const auto [stream, probability] = context.draws().next(statement.result());

  const int count = choose_start_count(probability, algebra.dimension(sector));
  const double limit = improbable_overlap(count, probability);
  Enclosure current(algebra.restricted(context.backend().random(count, stream), sector));
  Enclosure previous(context.backend().zeros(count, Precision::full));
  const double start = root_sum_square(algebra.approx_norms(current.centre)).upper();
  OverlapBound overlap(claim.threshold, grid_error(count, algebra.dimension(sector)));
  double coupling = 0;
  for (double steps = choose_step_limit(claim, start / limit); steps > 0; --steps) {
    Enclosure next = algebra.sum({1}, claim.op.apply(algebra.copy(current)), {-coupling}, previous);
    const double diagonal = choose_diagonal(context.backend(), current.centre, next.centre, start);
    next = algebra.sum({1}, std::move(next), {-diagonal}, current);
    const double scale = choose_scale(algebra, claim, next.centre, start);
    next = algebra.sum({scale}, std::move(next), {0}, current);
    if (!overlap.step(scale, diagonal, coupling, root_sum_square(next.radii))) return false;
    previous = std::exchange(current, Enclosure(algebra.restricted(std::move(next.centre), sector)));
    coupling = 1 / scale;

    const double bound = overlap.given(root_sum_square(algebra.upper_norms(current)));
    if (bound < limit) return true;
    if (!(overlap.given(0) < limit)) break;  // the errors alone are too large
    context.report_error(claim.name, bound / start, limit / start);
  }
  return false;
}

template bool certify_by_random_start(Context<CompiledReal>&, const Claim&);

}  // namespace epsqcd
