#include "core/certify/kernel/norm.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
Established<KernelNorm> norm_from_links(const Backend<Real>& backend) {
  return Seal::on(KernelNorm{backend.kernel_norm_limit()});
}

template <class Real>
Claim kernel_norm_claim(const Algebra<Real>& algebra, double estimate, double bound) {
  const auto squared = [&algebra](const Enclosure& x) { return algebra.kernel(algebra.kernel(x)); };
  return {.name = "norm of the kernel",
          .op = {Sector::whole, squared, Hasher("square").result()},
          .floor = 0,
          .ceiling = estimate * estimate,
          .threshold = square(bound).lower()};
}

template <class Real>
std::optional<Established<KernelNorm>> certify_kernel_norm(Context<Real>& context, double estimate,
                                                           double bound) {
  if (!(bound > 0)) return std::nullopt;
  if (!establish(context, kernel_norm_claim(context.algebra(), estimate, bound))) return std::nullopt;
  return Seal::on(KernelNorm{bound});
}

template Established<KernelNorm> norm_from_links(const Backend<CompiledReal>&);
template Claim kernel_norm_claim(const Algebra<CompiledReal>&, double, double);
template std::optional<Established<KernelNorm>> certify_kernel_norm(Context<CompiledReal>&, double, double);

}  // namespace epsqcd
