#include "core/certify/dirac/null_space.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
Established<NullSpace> enclose_null_space(const EnclosedSign<Real>& sign, const Established<DiracGap>& gap,
                                          Block vectors, double accuracy) {
  require_premise(gap->modulus > 0, "both chiralities of D may have zero modes");
  require_premise(vectors.size() == std::abs(gap->index), "{} vectors cannot span {} zero modes",
                  vectors.size(), std::abs(gap->index));
  const Algebra<Real>& algebra = sign.context().algebra();
  NullSpace null{algebra.basis(algebra.restricted(std::move(vectors), opposite(regular_sector(gap->index))))};
  const Enclosure modes(algebra.copy(null.basis.vectors()));
  null.images = algebra.upper_norms(EnclosedDirac<Real>(sign, 0).apply(modes, accuracy * gap->modulus));
  for (const double norm : null.images) null.errors.push_back((Interval(norm) / gap->modulus).upper());
  null.tilt = (root_sum_square(null.errors) / null.basis.least()).upper();
  require_premise(null.tilt < 1, "the approximate zero modes are too far from the exact ones");
  return Seal::on(std::move(null));
}

template Established<NullSpace> enclose_null_space(const EnclosedSign<CompiledReal>&,
                                                   const Established<DiracGap>&, Block, double);

}  // namespace epsqcd
