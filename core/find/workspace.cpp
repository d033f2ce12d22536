#include "core/find/workspace.hpp"

#include <iterator>
#include <utility>

#include "core/find/saved_modes.hpp"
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

/// About how often a solve applies the sign function with all its digits, or the equivalent with fewer.
constexpr double signs_per_solve = 8;

}  // namespace

template <class Real>
KernelSearch<Real>& Workspace<Real>::kernel_search() {
  return search_ ? *search_ : search_.emplace(context_, std::exchange(start_, {}));
}

template <class Real>
const SignFunction<Real>& Workspace<Real>::sign(double accuracy, double solves) {
  if (sign_ && (sign_accuracy_ <= accuracy || sign_->mode_error() < negligible_mode_error * accuracy))
    return *sign_;
  const std::optional<int> chosen = context_.settings().kernel_modes;
  KernelRequest request{chosen.value_or(0), chosen == 0 ? 0 : std::numeric_limits<int>::max(),
                        chosen > 0 ? 0 : signs_per_solve * solves, mode_residual_share * accuracy};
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
  return sign_.emplace(context_, kernel.modes, kernel.gap, kernel_search().rough());
}

template <class Real>
SavedModes<Real> Workspace<Real>::saved(double accuracy) {
  const Algebra<Real>& algebra = context_.algebra();
  const Basis& basis = sign(accuracy).modes()->basis;
  SavedModes<Real> result{exported(algebra, basis.vectors()), basis.size()};
  std::ranges::move(exported(algebra, kernel_search().guards(basis.size())),
                    std::back_inserter(result.vectors));
  const RoughModes& rough = *kernel_search().rough();
  result.rough_kernel = {exported(algebra, rough.vectors), rough.squares, rough.edge};
  result.dirac_space = modes_.space().saved();
  for (const Sector sector : {Sector::plus, Sector::minus})
    std::ranges::move(exported(algebra, modes_.finder(sector).vectors()),
                      std::back_inserter(result.dirac_modes));
  return result;
}

template <class Real>
void Workspace<Real>::start_from(const SavedModes<Real>& saved) {
  const Backend<Real>& backend = context_.backend();
  start_.vectors = backend.import_fields(saved.vectors);
  start_.rough = {
      imported(context_, saved.rough_kernel, {Sector::whole}, std::pow(backend.kernel_norm_limit(), 2))};
  if (start_.rough.vectors.size() > 0) {
    start_.rough.squares = saved.rough_kernel.values;
    start_.rough.edge = saved.rough_kernel.edge;
  }
  search_.reset();
  if (saved.dirac_space.vectors.empty() && saved.dirac_modes.empty()) return;
  modes_ = DiracModes<Real>(context_);
  modes_.space().start_from(saved.dirac_space);
  const Block lowest = backend.import_fields(saved.dirac_modes);
  for (const Sector sector : {Sector::plus, Sector::minus}) modes_.finder(sector).start_from(lowest);
}

template class Workspace<CompiledReal>;

}  // namespace epsqcd
