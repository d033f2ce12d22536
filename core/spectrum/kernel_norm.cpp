#include "core/spectrum/kernel_norm.hpp"

#include <utility>

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/spectrum/certifier.hpp"

namespace epsqcd {

template <class Real>
double approx_kernel_norm(Context<Real>& context) {
  const Algebra<Real>& algebra = context.algebra();
  const Backend<Real>& backend = context.backend();
  constexpr int most_steps = 48;
  Matrix<Real> tridiagonal(most_steps + 1, most_steps + 1);
  Block current = algebra.convert(context.start_vectors(1, Sector::whole), context.search_precision());
  Block previous = backend.zeros(1, current.precision());
  algebra.approx_normalise(current);
  Real coupling = 0;
  int steps = 0;
  do {
    Block next = backend.kernel(backend.kernel(current));
    algebra.combine(1, next, -coupling, previous);
    const Real diagonal = backend.dots(current, next)[0];
    algebra.combine(1, next, -diagonal, current);
    coupling = algebra.approx_normalise(next)[0];
    tridiagonal(steps, steps) = diagonal;
    tridiagonal(steps + 1, steps) = coupling;
    previous = std::exchange(current, std::move(next));
  } while (++steps < most_steps && coupling > 1e-3);
  return std::sqrt(to_double(approx_eigensystem(tridiagonal.part(0, 0, steps, steps)).values.back()));
}

template <class Real>
bool certify_kernel_norm(Context<Real>& context, double estimate, double bound) {
  const Algebra<Real>& algebra = context.algebra();
  const HermitianOperator squared{
      Sector::whole, [&algebra](const Enclosure& x, double) { return algebra.kernel(algebra.kernel(x)); }};
  return bound > 0 &&
         establish(context, squared, {"norm of the kernel", 0, estimate * estimate, square(bound).lower()});
}

template <class Real>
double bound_kernel_norm(Context<Real>& context) {
  const double limit = context.backend().kernel_norm_limit();
  // A factorisation would cost more than the 8% in degree that it could save.
  if (context.settings().assurance == Assurance::proved) return limit;
  const double estimate = approx_kernel_norm(context);
  const double bound = 1.01 * estimate;
  return bound < limit && certify_kernel_norm(context, 1.001 * estimate, bound) ? bound : limit;
}

template double approx_kernel_norm(Context<CompiledReal>&);
template bool certify_kernel_norm(Context<CompiledReal>&, double, double);
template double bound_kernel_norm(Context<CompiledReal>&);

}  // namespace epsqcd
