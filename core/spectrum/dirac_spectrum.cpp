#include "core/spectrum/dirac_spectrum.hpp"

#include <algorithm>

#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Section 6.2 knows the gap to 10%.
constexpr double counting_tolerance = 0.1;
/// A mode that may be a zero mode is taken for one if rounding stops the search below this modulus.
constexpr double coarsest_zero = 1e-6;

template <class Real>
bool has_accuracy(const DiracModulus<Real>& mode, double accuracy) {
  return mode.modulus.bound <= accuracy * mode.lower;
}

}  // namespace

template <class Real>
int DiracModes<Real>::approx_index(const Dirac<Real>& dirac) {
  if (index_) return *index_;
  const SectorCut cut = find_sector_cut<Real>(dirac, {&plus_, &minus_}, 0, counting_tolerance);
  return cut.counts[0] - cut.counts[1];
}

template <class Real>
std::vector<SectorCount> DiracModes<Real>::certify_cut(const Dirac<Real>& dirac,
                                                       const std::vector<SectorFinder<Real>*>& finders,
                                                       int least) {
  double tolerance = counting_tolerance;
  for (int attempt = 0; attempt < 4; ++attempt) {
    const SectorCut cut = find_sector_cut(dirac, finders, least, tolerance);
    const double threshold = cut.below + 0.25 * (cut.above - cut.below);
    const double above = cut.above - 0.05 * (cut.above - cut.below);
    std::vector<SectorCount> counts;
    for (std::size_t f = 0; f < finders.size(); ++f) {
      SectorFinder<Real>& finder = *finders[f];
      const auto count = certify_sector_count(*context_, dirac, finder.sector(),
                                              context_->algebra().slice(finder.vectors(), 0, cut.counts[f]),
                                              cut.below, threshold, above);
      if (!count) {
        finder.grow(dirac, finder.size() + 4);  // a mode may be missing
        finder.converge(dirac, finder.size() - 2, tolerance * cut.above);
        break;
      }
      counts.push_back(*count);
    }
    if (counts.size() == finders.size()) return counts;
    tolerance /= 4;
  }
  throw Undecided("the number of low modes of D could not be certified");
}

template <class Real>
int DiracModes<Real>::index(const Dirac<Real>& dirac) {
  if (!index_) {
    const auto counts = certify_cut(dirac, {&plus_, &minus_}, 0);
    index_ = counts[0].count - counts[1].count;
    regular_ = counts[regular_sector(*index_) == Sector::plus ? 0 : 1];
  }
  return *index_;
}

template <class Real>
std::vector<DiracModulus<Real>> DiracModes<Real>::resolve(const Dirac<Real>& dirac, double accuracy) {
  const int count = regular_.count;
  if (count == 0) return {};
  SectorFinder<Real>& search = finder(regular_.sector);
  const double top = dirac.top().upper();
  const double finest_zero = std::sqrt(context_->algebra().rounding().unit);
  // The residual at which Temple's bound has the accuracy, for an eigenvalue of D+-.
  const auto enough = [&](double value) {
    return 0.5 * std::sqrt(accuracy * value * (regular_.threshold - search.value(count - 1)) / count);
  };
  double target = enough(std::max(search.value(0), 1e-3 * regular_.threshold));
  while (true) {
    search.converge(dirac, count, target);
    const double least = std::sqrt(top * std::max(search.value(0), target * target));
    const auto ritz =
        enclose_ritz_values(dirac, regular_.sector, context_->algebra().slice(search.vectors(), 0, count),
                            0.1 * std::min(accuracy * least / std::sqrt(count), target));
    auto modes = enclose_dirac_moduli(ritz, regular_, dirac.top());
    const auto open = std::find_if(modes.begin(), modes.end(), [&](const auto& mode) {
      return !has_accuracy(mode, accuracy) && !(mode.lower == 0 && mode.upper < finest_zero);
    });
    if (open == modes.end() || !(ritz.residual < 100 * count * target)) return modes;
    target = std::clamp(enough(open->upper * open->upper / top), 1e-3 * target, 0.2 * target);
  }
}

template <class Real>
DiracGap DiracModes<Real>::gap(const Dirac<Real>& dirac) {
  if (!gap_) {
    const int known = index(dirac);
    const auto modes = resolve(dirac, 0.1);
    gap_ = {known, modes.empty() ? sqrt(dirac.top() * regular_.threshold).lower() : modes[0].lower};
  }
  return *gap_;
}

template <class Real>
DiracSpectrum<Real> DiracModes<Real>::spectrum(const Dirac<Real>& dirac, int count, double accuracy) {
  DiracSpectrum<Real> result;
  result.index = index(dirac);
  SectorFinder<Real>& search = finder(regular_.sector);
  // If more modes have to be counted anyway, a first guess at the number of paired zero modes saves a
  // certificate. Otherwise it could take small eigenvalues for zeros, and ask for a gap where there is none.
  int paired = 0;
  while (regular_.count < count && paired < regular_.count && search.value(paired) < search.residual(paired))
    ++paired;
  std::vector<DiracModulus<Real>> modes;
  do {
    if (regular_.count < paired + count) regular_ = certify_cut(dirac, {&search}, paired + count)[0];
    modes = resolve(dirac, accuracy);
    paired = 0;
    while (paired < regular_.count && modes[paired].lower == 0 && modes[paired].upper < coarsest_zero)
      ++paired;
  } while (regular_.count < paired + count);

  result.paired_zero_modes = paired;
  if (paired > 0) result.paired_zero_bound = modes[paired - 1].upper;
  for (int j = paired; j < paired + count; ++j) {
    require_premise(
        has_accuracy(modes[j], accuracy),
        "rounding limits the eigenvalue {:.3e} of D to +- {:.1e}; ask for less accuracy, or use the "
        "reference backend with more digits",
        to_double(modes[j].modulus.value), modes[j].modulus.bound);
    result.eigenvalues.push_back(modes[j].modulus);
  }
  return result;
}

template class DiracModes<CompiledReal>;

}  // namespace epsqcd
