#include "core/certify/premises/claim.hpp"

#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
bool establish(Context<Real>& context, const Claim& claim) {
  if (!(claim.ceiling < claim.threshold)) return false;
  const Assurance assurance = context.settings().assurance;
  if (assurance == Assurance::estimated) return true;
  if (assurance == Assurance::probable) return certify_by_random_start(context, claim);
  return certify_by_factorisation(context, claim);
}

template <class Real>
Digest digest_of(const KernelSeries<Real>& series) {
  Hasher hasher("series");
  hasher.number(series.norm);
  hasher.number(series.eps);
  for (int k = 0; k < series.coefficients.rows(); ++k) hasher.number(series.coefficients(k, 0));
  return hasher.result();
}

template bool establish(Context<CompiledReal>&, const Claim&);
template Digest digest_of(const KernelSeries<CompiledReal>&);

}  // namespace epsqcd
