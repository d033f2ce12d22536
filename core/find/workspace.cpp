#include "core/find/workspace.hpp"

#include <utility>

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The residuals of all modes, over their distance from the other sign, add up to the error of the sign
/// function.
constexpr double mode_residual_share = 1e-3;
/// Modes whose error is below this part of an accuracy need no improvement for it.
constexpr double negligible_mode_error = 0.1;
/// About what one more step of the search gains.
constexpr double near_zero_step = 1e-6;

/// About how often an index or a propagator applies the sign function to one field.
constexpr double usual_sign_applications = 1000;

}  // namespace

template <class Real>
KernelSearch<Real>& Workspace<Real>::kernel_search() {
  return search_ ? *search_ : search_.emplace(context_, std::exchange(start_, {}));
}

template <class Real>
const SignFunction<Real>& Workspace<Real>::sign(double accuracy) {
  if (sign_ && (sign_accuracy_ <= accuracy || sign_->mode_error() < negligible_mode_error * accuracy))
    return *sign_;
  const std::optional<int> chosen = context_.settings().kernel_modes;
  KernelRequest request{chosen.value_or(0), chosen == 0 ? 0 : std::numeric_limits<int>::max(),
                        chosen > 0 ? 0 : usual_sign_applications, mode_residual_share * accuracy};
  if (sign_) request.least = request.most = sign_->gap()->count;
  CertifiedKernel<Real> kernel = kernel_search().certify(request);
  // A mode near zero needs a residual below its eigenvalue.
  const auto near_zero = [&modes = kernel.modes] {
    return !modes->values.empty() && !(std::abs(to_double(modes->values[0])) > 2 * modes->radius);
  };
  while (near_zero() && request.residual > context_.algebra().rounding().unit) {
    request.least = request.most = kernel.gap->count;
    request.residual *= near_zero_step;
    kernel = kernel_search().certify(request);
  }
  sign_accuracy_ = accuracy;
  for (const Sector sector : {Sector::plus, Sector::minus}) modes_.finder(sector).operator_improved();
  return sign_.emplace(context_, kernel.modes, kernel.gap);
}

template class Workspace<CompiledReal>;

}  // namespace epsqcd
