#include "core/lattice/kernel_bounds.hpp"

#include "core/lattice/su3.hpp"
#include "core/numerics/interval.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {

double bound_link_norm(const GaugeField& field) { return bound_link_norm(field, Partition(field.dims())); }

double bound_link_norm(const GaugeField& part, const Partition& partition) {
  // Gershgorin's theorem for U^+ U.
  double largest = 0;
  for (std::int64_t i = 0; i < 4 * partition.sites(); ++i) {
    const Link& link = part.link(partition.padded_site(i / 4), static_cast<int>(i % 4));
    const Link square = su3::product(su3::adjoint(link), link);
    for (int row = 0; row < 3; ++row) {
      double sum = 0;
      for (int column = 0; column < 3; ++column) {
        const std::complex<double> entry = square[3 * row + column];
        sum += std::sqrt(entry.real() * entry.real() + entry.imag() * entry.imag());
      }
      require_input(sum <= max_link_norm * max_link_norm,
                    "the link in direction {} at site {} is far from unitary: its norm is up to {:.3g}, and "
                    "the limit is {}",
                    "xyzt"[i % 4], partition.global_site(i / 4), std::sqrt(sum), max_link_norm);
      largest = std::max(largest, sum);
    }
  }
  largest = partition.communicator().largest(largest);
  // An entry of the product is off by at most 8 units of |U|^2, and a row's sum by 5 more of its own.
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  constexpr double underflow = 1e-150;
  return sqrt((Interval(largest) + underflow) * (1 + rounding_growth(32, epsilon))).upper();
}

double bound_kernel_norm(const KernelSizes& sizes, double s) {
  const Interval wilson = 4 * Interval(sizes.link_norm) + (3 - Interval(s));
  if (sizes.clover_norm == 0 && sizes.error == 0) return wilson.upper();
  return (wilson + sizes.clover_norm + sizes.error).upper();
}

double bound_kernel_rounding(const KernelSizes& sizes, double s, double unit) {
  const int joining = sizes.clover_norm == 0 ? 0 : 1;
  const Interval colour = sqrt(Interval(6)) * rounding_growth(7, unit);
  const Interval spin = rounding_growth(6 + joining, unit);
  const Interval hopping = 4 * Interval(sizes.link_norm) * (colour + spin + colour * spin);
  // One more rounding on the diagonal, which is at least 2, covers the entries of links and blocks that
  // underflow.
  const Interval wilson = hopping + (3 - Interval(s)) * rounding_growth(5 + joining, unit);
  if (sizes.clover_norm == 0 && sizes.error == 0) return wilson.upper();
  return (wilson + sqrt(Interval(2)) * rounding_growth(18, unit) * sizes.clover_norm + sizes.error).upper();
}

double bound_twisting_error(double link_norm, double unit) {
  const Interval phase = 16 * Interval(unit);
  return (link_norm * (phase + (1 + phase) * sqrt(Interval(6)) * rounding_growth(2, unit))).upper();
}

double bound_clover_error(double link_norm, double clover, double unit) {
  const Interval product = 3 * sqrt(Interval(2)) * rounding_growth(6, unit);
  const Interval sums = sqrt(Interval(6)) * rounding_growth(8, unit);
  // The factors 1 + x are multiplied out, since a double may not tell them from 1.
  Interval relative = sums;
  for (int factor = 0; factor < 3; ++factor) relative += product + product * relative;
  return (3 * abs(Interval(clover)) * square(square(Interval(link_norm))) * relative).upper();
}

StepErrorBound::StepErrorBound(const Rounding& rounding, double kernel_norm, double norm, double eps) {
  const Interval alpha = 4 / (square(Interval(norm)) * (1 - Interval(eps)));
  const Interval beta = 2 * (1 + Interval(eps)) / (1 - Interval(eps));
  const Interval growth = rounding_growth(7, rounding.unit);
  const Interval limit(kernel_norm);
  growth_ = growth.upper();
  per_last_ = (alpha * limit * rounding.kernel + growth * beta).upper();
  per_kernel_last_ = (alpha * (rounding.kernel + growth * (limit + rounding.kernel))).upper();
  underflow_ = (rounding.underflow * (1 + alpha * (limit + 2))).upper();
  coefficient_underflow_ = square(Interval(rounding.underflow)).upper();
}

double StepErrorBound::operator()(int k, double coefficient, const StepNorms& norms) const {
  // All terms are positive and pass through at most 6 roundings, which the last factor outweighs.
  const double kernel_part = per_last_ * norms.last + per_kernel_last_ * norms.kernel_last;
  const double source_part = (growth_ * coefficient + coefficient_underflow_) * norms.source;
  const double rest = growth_ * norms.before_last + 2 * underflow_;
  return ((k == 0 ? kernel_part / 2 : kernel_part) + source_part + rest) * (1 + 0x1p-48);
}

}  // namespace epsqcd
