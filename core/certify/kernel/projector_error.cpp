#include "core/certify/kernel/projector_error.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

template <class Real>
void require_all_low_modes(const KernelModes<Real>& modes, const KernelGap& gap) {
  require_premise(gap.count == modes.basis.size() && modes.reach < gap.edge,
                  "the low modes of Q cannot be told from the rest of its spectrum");
}

/// Bounds the modulus of the eigenvalue that belongs to a mode from below.
template <class Real>
double least_modulus_of(const KernelModes<Real>& modes, int k) {
  return (abs(Interval::around(modes.values[k])) - modes.radius).lower();
}

}  // namespace

template <class Real>
Established<ProjectorError> bound_projector_error(const Established<KernelModes<Real>>& modes,
                                                  const Established<KernelGap>& gap) {
  require_all_low_modes(*modes, *gap);
  const auto size = [&modes](int k) { return abs(Interval::around(modes->values[k])); };
  // The least moduli of the positive and of the negative eigenvalues.
  Interval least_plus = gap->edge;
  Interval least_minus = gap->edge;
  for (int k = 0; k < gap->count; ++k) {
    const double lower = least_modulus_of(*modes, k);
    require_precision(lower > 0,
                      "Q has an eigenvalue {:.1e} +- {:.1e} that cannot be told from zero, so its sign is "
                      "unknown; change s",
                      to_double(modes->values[k]), modes->radius);
    Interval& least = modes->values[k] > 0 ? least_plus : least_minus;
    least = min(least, lower);
  }

  ProjectorError error;
  Interval plus = 0;
  Interval minus = 0;
  Interval flip = 0;
  Interval tilt = 0;
  for (int k = 0; k < gap->count; ++k) {
    const bool positive = modes->values[k] > 0;
    const Interval to_other_sign = size(k) + (positive ? least_minus : least_plus);
    const Interval to_rest = gap->edge - size(k);
    const Interval distance = min(to_other_sign, to_rest);
    error.distances.push_back(distance.lower());
    (positive ? plus : minus) += square(modes->residuals[k] / distance);
    flip += square(2 * Interval(modes->residuals[k]) / to_other_sign);
    tilt += square(modes->residuals[k] / to_rest);
  }
  error.kappa_plus = (sqrt(plus) / modes->basis.least()).upper();
  error.kappa_minus = (sqrt(minus) / modes->basis.least()).upper();
  error.flip = sqrt(flip).upper();
  error.tilt = (sqrt(tilt) / modes->basis.least()).upper();
  error.least_modulus = min(least_plus, least_minus).lower();
  return Seal::on(std::move(error));
}

template <class Real>
Established<KernelSpectrum<Real>> certify_kernel_spectrum(const Established<KernelModes<Real>>& modes,
                                                          const Established<KernelGap>& gap) {
  require_all_low_modes(*modes, *gap);
  constexpr double unknown = std::numeric_limits<double>::infinity();
  KernelSpectrum<Real> result{gap->norm, {}, gap->edge, modes->radius, unknown, unknown};
  for (const Real& value : modes->values) result.eigenvalues.push_back({value, modes->radius});
  if (modes->values.empty() || least_modulus_of(*modes, 0) > 0) {
    const auto error = bound_projector_error(modes, gap);
    result.kappa_plus = error->kappa_plus;
    result.kappa_minus = error->kappa_minus;
  }
  return Seal::on(std::move(result));
}

template Established<ProjectorError> bound_projector_error(const Established<KernelModes<CompiledReal>>&,
                                                           const Established<KernelGap>&);
template Established<KernelSpectrum<CompiledReal>> certify_kernel_spectrum(
    const Established<KernelModes<CompiledReal>>&, const Established<KernelGap>&);

}  // namespace epsqcd
