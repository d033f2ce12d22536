#include "core/find/dirac/zero_modes.hpp"

#include <algorithm>

#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// The parts of the accuracy of eq. (7.8) that go to the inversion, and half as much to the first D,
constexpr double inversion_share = 0.25;
/// and to the last D. The enclosure takes as much.
constexpr double last_step_share = 0.1;
/// The error of the modes of Q returns about this many times in D z.
constexpr double mode_error_factor = 4;

}  // namespace

template <class Real>
Block approx_project_on_zero_modes(const Dirac<Real>& dirac, const DiracGap& gap,
                                   const RegularInverse& invert, const Block& fields, double accuracy) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector regular = regular_sector(gap.index);
  const double allowed = inversion_share * accuracy * gap.modulus;
  const Block image = dirac.approx_apply(fields, dirac.sign().level(0.5 * allowed, Precision::full));
  // On a field of one chirality, the parts of D and D^+ in the other differ by their sign.
  const Block inverse =
      invert(algebra.restricted(algebra.copy(image), regular), std::vector<double>(fields.size(), allowed));
  const auto norms = algebra.approx_norms(inverse);
  const double largest = *std::max_element(norms.begin(), norms.end());
  Block result =
      dirac.approx_apply(inverse, dirac.sign().level(last_step_share * accuracy / largest, Precision::full));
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
    auto null = enclose_null_space(dirac.sign(), gap, algebra.copy(vectors), last_step_share * accuracy);
    const double worst = std::ranges::max(null->errors);
    const double unavoidable = mode_error_factor * dirac.sign().mode_error() / gap->modulus;
    if (worst <= std::max(accuracy, unavoidable) || !(worst < 0.5 * before)) return null;
    before = worst;
  }
}

template Block approx_project_on_zero_modes(const Dirac<CompiledReal>&, const DiracGap&,
                                            const RegularInverse&, const Block&, double);
template Established<NullSpace> refine_zero_modes(const Dirac<CompiledReal>&, const Established<DiracGap>&,
                                                  const RegularInverse&, Block, double);

}  // namespace epsqcd
