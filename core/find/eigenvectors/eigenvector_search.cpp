#include "core/find/eigenvectors/eigenvector_search.hpp"

#include <algorithm>

#include "core/find/solvers/solver_basis.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The moduli have to tell the levels apart.
constexpr double coarsest_moduli = 0.1 * level_width;
/// The part of its accuracy that the residual of a vector in the regular sector aims at,
constexpr double regular_residual_share = 0.7;
/// and the part of that residual that the error of D may add, each time it is applied.
constexpr double partner_operator_share = 0.1;
/// A further round lowers the targets by this factor.
constexpr double eigenvector_target_step = 0.1;
/// Below so many roundings, a residual means nothing.
constexpr double least_residual_units = 1000;

/// Whether the eigenvalue k belongs to the level of the one before.
template <class Real>
bool continues_level(const SectorModuli<Real>& moduli, int k) {
  const auto& modes = moduli.modes;
  return 0 < k && k < std::ssize(modes) && modes[k].lower <= (1 + level_width) * modes[k - 1].upper;
}

/// The residuals of D+- that leave errors of 1 in the eigenvectors of D. Forming the part of the other
/// chirality multiplies a residual by (2 + 2 s) / |lambda|.
template <class Real>
std::vector<double> residual_scales(const SectorModuli<Real>& moduli, int count, double top) {
  std::vector<double> scales;
  for (int first = 0, end = 0; first < count; first = end) {
    for (end = first + 1; continues_level(moduli, end);) ++end;
    const double size = moduli.modes[first].lower;
    const double below = first > 0 ? moduli.modes[first - 1].upper : 0;
    const double above = end < std::ssize(moduli.modes) ? moduli.modes[end].lower : moduli.others;
    const double height = size * std::sqrt(1 - size * size / (top * top));
    scales.resize(end, std::min({size - below, above - moduli.modes[end - 1].upper, height}) * height / top);
  }
  return scales;
}

/// If D+- u = d u, then D u = d u + b w with a unit vector w of the other chirality, and u - i w is an
/// eigenvector of D with the eigenvalue d + i b.
template <class Real>
Block approx_pair_vectors(const Dirac<Real>& dirac, Sector regular, Block u, double accuracy) {
  using std::sqrt;
  const Algebra<Real>& algebra = dirac.algebra();
  Block w = algebra.restricted(dirac.approx_apply(u, dirac.sign().level(accuracy, Precision::full)),
                               opposite(regular));
  algebra.approx_normalise(w);
  const Real weight = 1 / sqrt(Real(2));
  Matrix<Real> c(u.size(), u.size());
  for (int k = 0; k < u.size(); ++k) c(k, k) = std::complex<Real>(Real(0), -weight);
  algebra.combine(weight, u, 0, u);
  algebra.backend().add_product(u, w, c);
  return u;
}

}  // namespace

template <class Real>
Established<EnclosedEigenvectors<Real>> find_eigenvectors(const Dirac<Real>& dirac, DiracModes<Real>& modes,
                                                          int count, double accuracy) {
  require_premise(modes.gap(dirac)->modulus > 0, "both chiralities of D may have zero modes");
  const auto index = modes.index(dirac);
  const auto moduli = modes.moduli(dirac, count, std::min(accuracy, coarsest_moduli));
  while (continues_level(*moduli, count)) ++count;
  const auto null =
      index->index == 0 ? Established<NullSpace>() : find_null_space(dirac, modes, {.tolerance = accuracy});
  if (count == 0) return enclose_eigenvectors(dirac.sign(), index, moduli, null, {}, accuracy, accuracy);

  const double floor = dirac.sign().mode_error() + least_residual_units * dirac.algebra().rounding().unit;
  const std::vector<double> scales = residual_scales(*moduli, count, dirac.top().upper());
  double before = std::numeric_limits<double>::infinity();
  for (double aim = regular_residual_share * accuracy;; aim *= eigenvector_target_step) {
    std::vector<double> targets = scales;
    for (double& target : targets) target = std::max(aim * target, floor);
    const double precise = partner_operator_share * std::ranges::min(targets);
    auto found = enclose_eigenvectors(
        dirac.sign(), index, moduli, null,
        approx_pair_vectors(dirac, moduli->sector, modes.approx_regular_modes(dirac, targets), precise),
        precise, accuracy);
    double worst = 0;
    for (int k = 0; k < count; ++k) {
      // A cluster of several levels is a reason to go on as well.
      const PairMode<Real>& mode = found->pairs[k];
      const bool merged = mode.cluster < k && !continues_level(*moduli, k);
      if (targets[k] > floor) worst = std::max({worst, mode.error, merged ? 2 * accuracy : 0});
    }
    if (worst <= accuracy || !(worst < 0.5 * before)) return found;
    before = worst;
  }
}

template Established<EnclosedEigenvectors<CompiledReal>> find_eigenvectors(const Dirac<CompiledReal>&,
                                                                           DiracModes<CompiledReal>&, int,
                                                                           double);

}  // namespace epsqcd
