#include "core/certify/premises/overlap_bound.hpp"

#include <numbers>

#include "core/lattice/random.hpp"

namespace epsqcd {

// One overlap has a density of at most 1/2 in the complex plane (Ball's theorem on sections of the cube), so
// the probability for a length r is at most (pi r^2 / 2)^count / count!.
double improbable_overlap(int count, double probability) {
  const auto chance_of = [count](double length) {
    Interval chance = 1;
    for (int k = 1; k <= count; ++k) chance *= Interval::around(std::numbers::pi) * square(length) / (2 * k);
    return chance.upper();
  };
  double length = count;
  while (!(chance_of(length) <= probability) && length > 1e-100) length *= 0.99;
  return chance_of(length) <= probability ? length : 0;
}

Interval grid_error(int count, std::int64_t dimension) {
  return random_field_grid * sqrt(Interval(2.0 * count) * static_cast<double>(dimension));
}

bool OverlapBound::step(double scale, double diagonal, double coupling, Interval error) {
  if (!(scale > 0 && coupling >= 0)) return false;
  const Interval memory = Interval(scale) * coupling / ratio_;
  ratio_ = (scale * (Interval(threshold_) - diagonal) - memory).lower();
  growth_ *= ratio_;
  carried_ = memory * carried_ + error;
  slack_ += carried_ / growth_;
  return ratio_.lower() > 0;
}

double OverlapBound::given(Interval norm) const { return (norm / growth_ + slack_).upper(); }

}  // namespace epsqcd
