#include "core/operators/projector_error.hpp"

#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
ProjectorError bound_projector_error(const KernelModes<Real>& modes, const KernelGap& gap) {
  require_premise(gap.count == modes.basis.size() && modes.reach() < gap.edge,
                  "the low modes of Q cannot be told from the rest of its spectrum");
  const auto size = [&modes](int k) { return abs(Interval::around(modes.values[k])); };
  // The least moduli of the positive and of the negative eigenvalues.
  Interval least_plus = gap.edge;
  Interval least_minus = gap.edge;
  for (int k = 0; k < gap.count; ++k) {
    const double lower = (size(k) - modes.radius).lower();
    require_premise(
        lower > 0,
        "Q has an eigenvalue {:.1e} +- {:.1e} that cannot be told from zero, so its sign is unknown; "
        "change s, or use the reference backend with more digits",
        to_double(modes.values[k]), modes.radius);
    Interval& least = modes.values[k] > 0 ? least_plus : least_minus;
    least = min(least, lower);
  }

  ProjectorError error;
  Interval plus = 0;
  Interval minus = 0;
  Interval flip = 0;
  Interval tilt = 0;
  for (int k = 0; k < gap.count; ++k) {
    const bool positive = modes.values[k] > 0;
    const Interval to_other_sign = size(k) + (positive ? least_minus : least_plus);
    const Interval to_rest = gap.edge - size(k);
    const Interval distance = min(to_other_sign, to_rest);
    error.distances.push_back(distance.lower());
    (positive ? plus : minus) += square(modes.residuals[k] / distance);
    flip += square(2 * Interval(modes.residuals[k]) / to_other_sign);
    tilt += square(modes.residuals[k] / to_rest);
  }
  error.kappa_plus = (sqrt(plus) / modes.basis.least()).upper();
  error.kappa_minus = (sqrt(minus) / modes.basis.least()).upper();
  error.flip = sqrt(flip).upper();
  error.tilt = (sqrt(tilt) / modes.basis.least()).upper();
  error.least_modulus = min(least_plus, least_minus).lower();
  return error;
}

template ProjectorError bound_projector_error(const KernelModes<CompiledReal>&, const KernelGap&);

}  // namespace epsqcd
