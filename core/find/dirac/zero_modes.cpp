#include "core/find/dirac/zero_modes.hpp"

#include <algorithm>

#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
Block approx_project_on_zero_modes(const Dirac<Real>& dirac, const DiracGap& gap,
                                   const RegularInverse& invert, const Block& fields, double accuracy) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector regular = regular_sector(gap.index);
  const double allowed = 0.25 * accuracy * gap.modulus;
  const Block image = dirac.approx_apply(fields, dirac.sign().level(0.5 * allowed, Precision::full));
  // On a field of one chirality, the parts of D and D^+ in the other differ by their sign.
  const Block inverse =
      invert(algebra.restricted(algebra.copy(image), regular), std::vector<double>(fields.size(), allowed));
  const auto norms = algebra.approx_norms(inverse);
  const double largest = *std::max_element(norms.begin(), norms.end());
  Block result = dirac.approx_apply(inverse, dirac.sign().level(0.1 * accuracy / largest, Precision::full));
  algebra.combine(1, result, -1 / (2 + 2 * Real(algebra.backend().parameters().s)), image);
  algebra.combine(1, result, 1, fields);
  return algebra.restricted(std::move(result), opposite(regular));
}

template <class Real>
Established<NullSpace> refine_zero_modes(const Dirac<Real>& dirac, const Established<DiracGap>& gap,
                                         const RegularInverse& invert, Block vectors, double accuracy) {
  const Algebra<Real>& algebra = dirac.algebra();
  double before = 1;
  while (true) {
    vectors = algebra.approx_orthonormal(
        approx_project_on_zero_modes(dirac, *gap, invert, vectors, 0.5 * accuracy));
    auto null = enclose_null_space(dirac.sign(), gap, algebra.copy(vectors), 0.1 * accuracy);
    const double worst = std::ranges::max(null->errors);
    const double unavoidable = 4 * dirac.sign().mode_error() / gap->modulus;
    if (worst <= std::max(accuracy, unavoidable) || !(worst < 0.5 * before)) return null;
    before = worst;
  }
}

template Block approx_project_on_zero_modes(const Dirac<CompiledReal>&, const DiracGap&,
                                            const RegularInverse&, const Block&, double);
template Established<NullSpace> refine_zero_modes(const Dirac<CompiledReal>&, const Established<DiracGap>&,
                                                  const RegularInverse&, Block, double);

}  // namespace epsqcd
