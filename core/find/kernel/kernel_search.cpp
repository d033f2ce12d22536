#include "core/find/kernel/kernel_search.hpp"

#include "core/find/kernel/kernel_start.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Lanczos steps estimate the norm of Q from below, to about this factor.
constexpr double norm_uncertainty = 1.001;
/// The bound is this much higher. Each per cent adds as much to the degree, and a tighter one takes more
/// steps.
constexpr double norm_margin = 1.01;
/// Tried first with a clover term, which raises the norm, and leaves the bound from the links far above it.
constexpr double close_norm_margin = 1.005;
/// A search that has missed a mode this often will go on missing it.
constexpr int gap_attempts = 4;

template <class Real>
Established<KernelNorm> establish_kernel_norm(Context<Real>& context) {
  auto limit = norm_from_links(context.backend());
  // A factorisation would cost more than the 8% in degree that it could save.
  if (context.settings().assurance == Assurance::proved) return limit;
  const double estimate = approx_kernel_norm(context);
  if (!(norm_margin * estimate < limit->upper)) return limit;
  if (context.backend().parameters().clover != 0) {
    if (auto close = certify_kernel_norm(context, norm_uncertainty * estimate, close_norm_margin * estimate))
      return *close;
  }
  return certify_kernel_norm(context, norm_uncertainty * estimate, norm_margin * estimate).value_or(limit);
}

}  // namespace

template <class Real>
KernelSearch<Real>::KernelSearch(Context<Real>& context, KernelStart start)
    : context_(&context),
      norm_(establish_kernel_norm(context)),
      finder_(context, norm_->upper, std::move(start)) {}

template <class Real>
CertifiedKernel<Real> KernelSearch<Real>::certify(const KernelRequest& request) {
  int converged = 0;
  for (int attempt = 0; attempt < gap_attempts; ++attempt) {
    if (attempt > 0) finder_.widen();
    KernelCandidate<Real> candidate = finder_.find(request);
    const double next = candidate.next;
    const auto modes = enclose_kernel_modes(context_->algebra(), std::move(candidate));
    converged = modes->basis.size();
    // A gap is a fact about Q alone, so it also holds for better modes.
    if (gap_ && (*gap_)->count == converged && modes->reach < (*gap_)->edge) return {modes, *gap_};
    const double edge = proposed_edge(modes->reach, next);
    if (!(modes->reach < edge)) continue;
    gap_ = certify_kernel_gap(*context_, modes, edge, next, norm_);
    if (gap_) return {modes, *gap_};
  }
  throw Undecided(fmt::format(
      "{} low modes of Q converged, but the gap above them could not be certified: a mode may be missing",
      converged));
}

template class KernelSearch<CompiledReal>;

}  // namespace epsqcd
