#include "core/physics/foreign.hpp"

#include <algorithm>
#include <numeric>

#include "core/certify/solution/whole.hpp"
#include "core/numerics/real.hpp"
#include "core/physics/correlators.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

using Levels = std::vector<Interval>;

template <class Real>
Levels levels_of(const std::vector<Bounded<Real>>& eigenvalues) {
  Levels levels;
  for (const auto& [value, bound] : eigenvalues)
    levels.push_back(Interval::around(value) + Interval(-bound, bound));
  return levels;
}

/// Each of these intervals holds an eigenvalue of its own.
template <class Real, class Operator>
Levels matched_levels(const Algebra<Real>& algebra, RitzCandidate<Real> ritz, Sector sector,
                      const Operator& apply) {
  require_premise(ritz.vectors.size() == std::ssize(ritz.values), "each vector needs a value");
  if (ritz.values.empty()) return {};
  const Basis basis = algebra.basis(algebra.restricted(std::move(ritz.vectors), sector));
  Enclosure images = apply(Enclosure(algebra.copy(basis.vectors())));
  images.centre = algebra.restricted(std::move(images.centre), sector);
  const Interval radius =
      root_sum_square(algebra.residual_norms(std::move(images), ritz.values, basis.vectors())) /
      basis.least();
  require_premise(std::isfinite(radius.upper()), "the residuals of the vectors are not finite");
  Levels levels;
  for (const Real& value : ritz.values) levels.push_back(Interval::around(value) + Interval(-1, 1) * radius);
  return levels;
}

double middle_of(const Interval& level) { return std::midpoint(level.lower(), level.upper()); }

/// Lowers the threshold until no modulus is in doubt, and counts below it. `exact` lacks no eigenvalue there.
VectorCheck census_below(double threshold, const Levels& found, Levels exact) {
  Levels all = found;
  all.insert(all.end(), exact.begin(), exact.end());
  std::ranges::sort(all, std::greater(), [](const Interval& level) { return abs(level).lower(); });
  const auto is_above = [&threshold](const Interval& level) { return abs(level).upper() >= threshold; };
  for (const Interval& level : all) {
    if (is_above(level)) threshold = std::min(threshold, abs(level).lower());
  }
  std::erase_if(exact, is_above);
  VectorCheck result{{}, static_cast<int>(found.size()), threshold, static_cast<int>(exact.size())};
  for (const Interval& level : found) {
    if (is_above(level)) continue;
    require_premise(!exact.empty(), "the vectors have more low modes than the certified spectrum");
    exact.erase(std::ranges::min_element(
        exact, {}, [&level](const Interval& one) { return std::abs(middle_of(one) - middle_of(level)); }));
  }
  for (const Interval& level : exact)
    result.missed.push_back({middle_of(level), abs(level - middle_of(level)).upper()});
  return result;
}

/// Up to the next eigenvalue if none is missed so far. Otherwise up to the highest that was found, since the
/// vectors may end within a degenerate level. `exact` lacks no eigenvalue below `limit`.
VectorCheck census(const Levels& found, const Levels& exact, double limit) {
  Interval highest = 0;
  for (const Interval& level : found) highest = max(highest, abs(level));
  double next = limit;
  for (const Interval& level : exact) {
    if (abs(level).lower() > highest.upper()) next = std::min(next, abs(level).lower());
  }
  VectorCheck whole = census_below(next, found, exact);
  return whole.missed.empty() ? whole : census_below(std::min(limit, highest.lower()), found, exact);
}

}  // namespace

template <class Real>
PropagatorCheck<Real> bound_foreign_propagator(const EnclosedDirac<Real>& dirac,
                                               const Established<Sources>& sources,
                                               const Established<DiracGap>& gap, Block columns,
                                               int source_time, double accuracy) {
  const Algebra<Real>& algebra = dirac.algebra();
  WholeEquation<Real> equation(dirac, sources, gap, {});
  std::vector<int> all(sources->norms.size());
  std::iota(all.begin(), all.end(), 0);
  const Enclosure residuals = equation.take(all, std::move(columns), accuracy);
  const auto solution = equation.certify(std::numeric_limits<double>::infinity());

  PropagatorCheck<Real> result;
  static_cast<SolveReport&>(result) = solution->report;
  result.mass = dirac.mass();
  set_correlators(result, algebra, solution, source_time, true);
  const std::vector<Interval> norms = algebra.norms(residuals.centre);
  for (const int j : all) {
    result.column_residuals.push_back((equation.residuals()[j] / sources->norms[j]).upper());
    result.residual_lower =
        max(result.residual_lower, (norms[j] - residuals.radii[j]) / sources->norms[j]).lower();
  }
  return result;
}

template <class Real>
std::vector<CheckedVector> bound_vector_residuals(const Algebra<Real>& algebra, const Block& vectors,
                                                  Enclosure images) {
  const Backend<Real>& backend = algebra.backend();
  const Matrix<Real> products = backend.gram(vectors, images.centre);
  const std::vector<Real> squares = backend.dots(vectors, vectors);
  const std::vector<Real> chiral = backend.dots(vectors, algebra.gamma5(algebra.copy(vectors)));
  const std::vector<Interval> norms = algebra.norms(vectors);
  std::vector<CheckedVector> result;
  for (int j = 0; j < vectors.size(); ++j) {
    const std::complex<double> value(to_double(products(j, j).real() / squares[j]),
                                     to_double(products(j, j).imag() / squares[j]));
    Matrix<Real> shift(1, 1);
    shift(0, 0) = std::complex<Real>(Real(-value.real()), Real(-value.imag()));
    const Enclosure residual =
        algebra.add_product(algebra.select(images, {j}), algebra.slice(vectors, j, 1), {}, shift);
    const double relative = (algebra.upper_norms(residual)[0] / norms[j]).upper();
    require_premise(std::isfinite(relative), "the residual of vector {} is not finite", j);
    result.push_back({value, relative, to_double(chiral[j] / squares[j])});
  }
  return result;
}

template <class Real>
VectorCheck count_kernel_modes(const Algebra<Real>& algebra, RitzCandidate<Real> ritz,
                               const Established<KernelSpectrum<Real>>& spectrum) {
  const auto kernel = [&algebra](const Enclosure& x) { return algebra.kernel(x); };
  return census(matched_levels(algebra, std::move(ritz), Sector::whole, kernel),
                levels_of(spectrum->eigenvalues), spectrum->gap);
}

template <class Real>
VectorCheck count_dirac_modes(const EnclosedSign<Real>& sign, RitzCandidate<Real> plus,
                              RitzCandidate<Real> minus, const Established<DiracSpectrum<Real>>& spectrum,
                              double accuracy) {
  const EnclosedDirac<Real> dirac(sign, 0);
  const auto moduli = [&](Sector sector) {
    Levels levels = matched_levels(dirac.algebra(), std::move(sector == Sector::plus ? plus : minus), sector,
                                   [&](const Enclosure& x) { return dirac.apply(x, accuracy); });
    for (Interval& level : levels) level = sqrt(dirac.top() * level);
    return levels;
  };
  const Sector regular = regular_sector(spectrum->index);
  Levels found = moduli(opposite(regular));
  Levels exact = levels_of(spectrum->eigenvalues);
  require_premise(!exact.empty(), "the spectrum has no eigenvalue");
  const double first_pair = exact.front().lower();
  double limit = exact.back().lower();
  exact.insert(exact.begin(), spectrum->paired_zero_modes, Interval(0, spectrum->paired_zero_bound));
  // The pairs may be given by their parts in the regular sector, and the zero modes never are.
  if (Levels pairs = moduli(regular); pairs.size() > found.size()) {
    const auto may_be_a_pair = [first_pair](const Interval& level) { return level.upper() >= first_pair; };
    for (const Interval& level : found) {
      if (may_be_a_pair(level) && level.lower() == 0) limit = 0;
    }
    std::erase_if(found, may_be_a_pair);
    found.resize(std::min<std::size_t>(found.size(), std::abs(spectrum->index)));
    found.insert(found.end(), pairs.begin(), pairs.end());
  }
  exact.insert(exact.begin(), std::abs(spectrum->index), 0);
  return census(found, exact, limit);
}

template PropagatorCheck<CompiledReal> bound_foreign_propagator(const EnclosedDirac<CompiledReal>&,
                                                                const Established<Sources>&,
                                                                const Established<DiracGap>&, Block, int,
                                                                double);
template std::vector<CheckedVector> bound_vector_residuals(const Algebra<CompiledReal>&, const Block&,
                                                           Enclosure);
template VectorCheck count_kernel_modes(const Algebra<CompiledReal>&, RitzCandidate<CompiledReal>,
                                        const Established<KernelSpectrum<CompiledReal>>&);
template VectorCheck count_dirac_modes(const EnclosedSign<CompiledReal>&, RitzCandidate<CompiledReal>,
                                       RitzCandidate<CompiledReal>,
                                       const Established<DiracSpectrum<CompiledReal>>&, double);

}  // namespace epsqcd
