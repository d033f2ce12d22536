#include "core/certify/dirac/inertia.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
double bound_shifted_kernel_below(const EnclosedSign<Real>& sign) {
  const ProjectorError& error = sign.projector_error();
  const Basis& basis = sign.modes()->basis;
  const double edge = sign.gap()->edge;
  // Q + t edge V sign(nu) V^+ is regular for 0 <= t <= 1, so both ends have the same inertia.
  require_premise((edge * square(error.flip) / 4).upper() < error.least_modulus,
                  "the low modes of Q are too inexact to be moved away from zero");
  return (edge * (square(basis.least()) * (1 - Interval(error.tilt)) - error.flip * basis.norm())).lower();
}

template <class Real>
HermitianOperator shifted_kernel(const EnclosedSign<Real>& sign) {
  std::vector<double> shifts = sign.signs();
  for (double& shift : shifts) shift *= sign.gap()->edge;
  return {Sector::whole, [&sign, shifts](const Enclosure& x) {
            const Algebra<Real>& algebra = sign.context().algebra();
            return algebra.add_projection(algebra.kernel(x), sign.modes()->basis, shifts, x);
          }};
}

template <class Real>
Established<DiracIndex> prove_index(const EnclosedSign<Real>& sign) {
  const double least = bound_shifted_kernel_below(sign);
  const auto signature =
      prove_signature(enclose_matrix(sign.context(), shifted_kernel(sign), "inertia of Q"), least);
  if (!signature) throw Undecided("the factorisation of Q is not accurate enough to prove its inertia");
  return Seal::on(DiracIndex{-*signature / 2});
}

template HermitianOperator shifted_kernel(const EnclosedSign<CompiledReal>&);
template double bound_shifted_kernel_below(const EnclosedSign<CompiledReal>&);
template Established<DiracIndex> prove_index(const EnclosedSign<CompiledReal>&);

}  // namespace epsqcd
