#include "core/find/solvers/deflation.hpp"

#include <algorithm>

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// A mode is good enough if its error adds no more to its eigenvalue than this part. What is left of it after
/// the elimination then lies high in the spectrum.
constexpr double mode_error_share = 0.03;
/// A source has at most about this overlap with a low mode, over the fourth root of the dimension. That lies
/// between a spread mode and one that sits on the source.
constexpr double usual_overlap = 1;
/// The part of the tolerance that the error of the modes' images may take in the residual.
constexpr double mode_image_share = 0.1;
/// Below this, rounding hides the eigenvalues of Dm Dm^+.
constexpr double least_resolved_value = 1e-13;

/// Improves the blurred modes of a sector, after the first `skipped`, and returns how many there are with
/// those.
template <class Real>
int improve_lowest(const Dirac<Real>& dirac, SectorFinder<Real>& finder, const LowSpace<Real>& space,
                   int skipped, double shift) {
  const double top = dirac.top().upper();
  const double blurred = space.blurred_below() - shift;
  const int rough = space.count_below(finder.sector(), blurred);
  if (blurred <= 0 || (space.size() > 0 && rough == 0)) return skipped;
  finder.reserve(dirac, std::max(rough, skipped));
  while (true) {
    const auto is_blurred = [&](int k) {
      return finder.guided() ? k < rough : finder.value(k) - finder.residual(k) < blurred;
    };
    std::vector<double> targets(skipped, top);
    double error = 0;
    for (int k = skipped; k < finder.size() && is_blurred(k); ++k) {
      const double value = std::max(finder.value(k) - finder.drift(k), 0.0) + shift;
      // An error e of the vector adds e^2 top / 2 to its value, and has a residual of e top / 2.
      targets.push_back(std::sqrt(mode_error_share * std::max(value, least_resolved_value) * top / 2));
      error = std::max(error, finder.residual(k));
    }
    if (!finder.step(dirac, targets)) return static_cast<int>(targets.size());
    dirac.context().report_error("lowest modes of D", error, std::ranges::min(targets));
  }
}

template <class Real>
LowestModes lowest_modes(const Dirac<Real>& dirac, SectorFinder<Real>& finder, const LowSpace<Real>& space,
                         const Block& zero_modes, const SolveJob& job) {
  const Algebra<Real>& algebra = dirac.algebra();
  const double top = dirac.top().upper();
  const double shift = job.lightest * job.lightest / top;
  LowestModes result{{}, zero_modes.size(), job.lightest, job.tolerance};
  const int count = improve_lowest(dirac, finder, space, result.skipped, shift) - result.skipped;
  finder.shrink();
  if (count == 0) return result;
  Block lowest = algebra.slice(finder.vectors(), result.skipped, count);
  if (result.skipped > 0) lowest = algebra.approx_orthonormal(std::move(lowest), zero_modes);
  // A solution has up to overlap / eigenvalue of a mode.
  const double eigenvalue = top * (std::max(finder.value(result.skipped) / 2, 0.0) + shift);
  const double overlap =
      usual_overlap / std::pow(static_cast<double>(algebra.dimension(finder.sector())), 0.25);
  const double accuracy = mode_image_share * job.tolerance * eigenvalue / (overlap * top * top / 2);
  const Sectors sectors(lowest.size(), finder.sector());
  result.modes = enclose_preimages(dirac.sign(), std::move(lowest), sectors, accuracy);
  return result;
}

}  // namespace

template <class Real>
Deflation<Real> deflate(const Dirac<Real>& dirac, DiracModes<Real>& modes, const DiracGap& gap,
                        const Established<NullSpace>& null, const SolveJob& job) {
  Deflation<Real> result{.null = null, .singular = opposite(regular_sector(gap.index))};
  const double modulus = job.least_modulus(gap, *null);
  result.least = std::max(modulus * modulus / dirac.top().upper(), least_resolved_value);
  result.next = {result.least, result.least};
  if (!job.precondition) return result;

  LowSpace<Real>& space = modes.space();
  space.grow(dirac, {job.solves, job.lightest, 0});
  if (space.size() > 0) result.space = &space;
  const Block none;
  for (const Sector sector : {Sector::plus, Sector::minus}) {
    if (job.regular_only && sector == result.singular) continue;
    const int half = sector == Sector::minus;
    const ProgressMeter::Part part(dirac.context().meter(), half, 2);
    SectorFinder<Real>& finder = modes.finder(sector);
    const Block& zero_modes = sector == result.singular ? null->basis.vectors() : none;
    LowestModes& kept = modes.for_solvers().lowest[half];
    if (kept.mass > job.lightest || kept.tolerance > job.tolerance || kept.skipped != zero_modes.size())
      kept = lowest_modes(dirac, finder, space, zero_modes, job);
    result.modes[half] = kept.modes;
    const int count = result.replaced[half] = kept.skipped + kept.modes->fields.size();
    if (count < space.size()) {
      result.next[half] = std::max(result.least, std::min(space.values(sector)[count], space.edge()));
    } else if (count < finder.size()) {
      result.next[half] = std::max(result.least, finder.value(count) - finder.residual(count));
    }
  }
  return result;
}

// The enclosure of sign Q on the solution has about the relative radius that it had on the modes.
template <class Real>
double approx_least_residual(const Dirac<Real>& dirac, const Deflation<Real>& deflation,
                             const Block& sources) {
  const Algebra<Real>& algebra = dirac.algebra();
  const std::vector<double> norms = algebra.approx_norms(sources);
  double least = 0;
  for (const auto& lowest : deflation.modes) {
    if (lowest->fields.size() == 0) continue;
    const std::vector<Real> squares =
        algebra.backend().dots(lowest->fields, enclose_normal_image(dirac, lowest).centre);
    Matrix<Real> parts = algebra.backend().gram(lowest->fields, sources);
    for (int j = 0; j < sources.size(); ++j) {
      for (int k = 0; k < parts.rows(); ++k)
        parts(k, j) *= Real(1 / std::sqrt(std::max(to_double(squares[k]), least_resolved_value)));
    }
    least = std::max(
        least, largest_ratio(approx_column_norms(parts), norms) * std::ranges::max(lowest->images.radii));
  }
  return (1 + dirac.s()) * least;
}

template double approx_least_residual(const Dirac<CompiledReal>&, const Deflation<CompiledReal>&,
                                      const Block&);
template Deflation<CompiledReal> deflate(const Dirac<CompiledReal>&, DiracModes<CompiledReal>&,
                                         const DiracGap&, const Established<NullSpace>&, const SolveJob&);

}  // namespace epsqcd
