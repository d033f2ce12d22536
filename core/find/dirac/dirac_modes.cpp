#include "core/find/dirac/dirac_modes.hpp"

#include <algorithm>
#include <numeric>

#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// A search that has missed a mode this often will go on missing it.
constexpr int count_attempts = 4;
/// The threshold lies this far up the gap. The certificate gets cheaper with the room above it.
constexpr double threshold_place = 0.25;
/// The part of the gap that is kept clear of its upper end, which is only estimated.
constexpr double gap_end_margin = 0.05;
/// Bounds on solutions are inversely proportional to the gap, so a rough one is enough.
constexpr double gap_accuracy = 0.1;
/// Residuals aim this far below what Temple's bound needs, to leave room for rounding.
constexpr double temple_margin = 0.5;
/// The part of the accuracy that the polynomial of the enclosure may take.
constexpr double ritz_accuracy_share = 0.1;
/// Images may be this many times less accurate than the eigenvalues, since little of their error lies along
/// the other vectors.
constexpr double mixing_allowance = 3;
/// A further round lowers the target by a factor from this
constexpr double least_target_step = 0.2;
/// to this, since an unresolved mode may be far lower than it seems.
constexpr double most_target_step = 1e-3;
/// A certified residual this far above the targets shows that rounding has stopped the search.
constexpr double rounding_excess = 100;

/// Section 6.2 knows the gap to 10%.
constexpr double counting_tolerance = 0.1;
/// Up to so many eigenvalues are counted together with the index. More are counted in one sector alone.
constexpr int few_eigenvalues = 5;

/// The certificates of a count cost about as much as so many solves,
constexpr double solves_per_count = 4;
/// and each eigenvalue this part of one.
constexpr double solves_per_eigenvalue = 0.4;

SpaceDemand demand_of_count(int least) {
  return {solves_per_count + solves_per_eigenvalue * least, 0, least + 2};
}

/// If guided finders get nowhere, they try again by themselves.
template <class Real>
SectorCut cut_of(const Dirac<Real>& dirac, const std::vector<SectorFinder<Real>*>& finders, int least,
                 double tolerance) {
  try {
    return find_sector_cut(dirac, finders, least, tolerance);
  } catch (const Undecided&) {
    if (std::ranges::none_of(finders, &SectorFinder<Real>::guided)) throw;
  }
  for (SectorFinder<Real>* finder : finders) finder->distrust_space();
  return find_sector_cut(dirac, finders, least, tolerance);
}

}  // namespace

template <class Real>
int DiracModes<Real>::approx_index(const Dirac<Real>& dirac) {
  if (counted_) return counted_->index->index;
  space_->grow(dirac, demand_of_count(0));
  const SectorCut cut = cut_of<Real>(dirac, {&plus_, &minus_}, 0, counting_tolerance);
  return cut.counts[0] - cut.counts[1];
}

template <class Real>
std::vector<Established<SectorCount>> DiracModes<Real>::certify_cut(
    const Dirac<Real>& dirac, const std::vector<SectorFinder<Real>*>& finders, int least) {
  space_->grow(dirac, demand_of_count(least));
  double tolerance = counting_tolerance;
  int converged = 0;
  for (int attempt = 0; attempt < count_attempts; ++attempt) {
    const SectorCut cut = cut_of(dirac, finders, least, tolerance);
    converged = std::accumulate(cut.counts.begin(), cut.counts.end(), 0);
    const double threshold = cut.below + threshold_place * (cut.above - cut.below);
    const double above = cut.above - gap_end_margin * (cut.above - cut.below);
    std::vector<Established<SectorCount>> counts;
    for (std::size_t f = 0; f < finders.size(); ++f) {
      const ProgressMeter::Part part(context_->meter(), static_cast<int>(f),
                                     static_cast<int>(finders.size()));
      SectorFinder<Real>& finder = *finders[f];
      const auto count = certify_sector_count(
          *context_, dirac.sign(),
          {finder.sector(), context_->algebra().slice(finder.vectors(), 0, cut.counts[f]), cut.below,
           threshold, above, finder.stretching(cut.counts[f], threshold)});
      if (!count) {
        finder.seek_missed_mode(dirac, tolerance * cut.above);
        break;
      }
      counts.push_back(*count);
    }
    if (counts.size() == finders.size()) return counts;
    tolerance /= 4;
  }
  throw Undecided(
      fmt::format("{} low modes of D converged, but their number could not be certified", converged));
}

template <class Real>
auto DiracModes<Real>::counted(const Dirac<Real>& dirac, int least) -> Counted& {
  if (counted_) return *counted_;
  std::vector<Established<SectorCount>> counts;
  try {
    counts = certify_cut(dirac, {&plus_, &minus_}, least);
  } catch (const Undecided&) {
    // Both sectors may show no common gap that high, although each has one.
    if (least == 0) throw;
    counts = certify_cut(dirac, {&plus_, &minus_}, 0);
  }
  const auto index = certify_index(counts[0], counts[1]);
  return counted_.emplace(Counted{index, counts[regular_sector(index->index) == Sector::plus ? 0 : 1]});
}

template <class Real>
Established<DiracIndex> DiracModes<Real>::index(const Dirac<Real>& dirac) {
  return counted(dirac).index;
}

template <class Real>
Established<SectorModuli<Real>> DiracModes<Real>::resolve(const Dirac<Real>& dirac, double accuracy) {
  const Established<SectorCount> regular = counted(dirac).regular;
  const int count = regular->count;
  if (count == 0)
    return enclose_dirac_moduli(enclose_ritz_values(dirac.sign(), regular->sector, {}, 1), regular);
  SectorFinder<Real>& search = finder(regular->sector);
  const double top = dirac.top().upper();
  const double finest_zero = std::sqrt(context_->algebra().rounding().unit);
  // The residual at which Temple's bound has the accuracy, for an eigenvalue of D+-.
  const auto enough = [&](double value) {
    return temple_margin *
           std::sqrt(accuracy * value * (regular->threshold - search.value(count - 1)) / count);
  };
  double target = enough(std::max(search.value(0), most_target_step * regular->threshold));
  while (true) {
    search.converge(dirac, count, target);
    // What the vectors have of each other enters the bounds in first order.
    search.sharpen(dirac, count,
                   mixing_allowance * accuracy *
                       std::max(search.value(0), most_target_step * regular->threshold) / count);
    const double least = std::sqrt(top * std::max(search.value(0), target * target));
    const auto ritz = enclose_ritz_values(
        dirac.sign(), regular->sector, context_->algebra().slice(search.vectors(), 0, count),
        ritz_accuracy_share * std::min(accuracy * least / std::sqrt(count), target));
    auto moduli = enclose_dirac_moduli(ritz, regular);
    const auto open = std::ranges::find_if(moduli->modes, [&](const auto& mode) {
      return !has_accuracy(mode, accuracy) && !(mode.lower == 0 && mode.upper < finest_zero);
    });
    if (open == moduli->modes.end() || !(ritz->residual < rounding_excess * count * target)) return moduli;
    target = std::clamp(enough(open->upper * open->upper / top), most_target_step * target,
                        least_target_step * target);
  }
}

template <class Real>
Established<DiracGap> DiracModes<Real>::gap(const Dirac<Real>& dirac) {
  if (gap_) return *gap_;
  const auto moduli = resolve(dirac, gap_accuracy);
  return gap_.emplace(certify_dirac_gap(index(dirac), moduli));
}

template <class Real>
Established<DiracSpectrum<Real>> DiracModes<Real>::spectrum(const Dirac<Real>& dirac, int count,
                                                            double accuracy) {
  const auto found = moduli(dirac, count, accuracy);
  return certify_dirac_spectrum(index(dirac), found, count, accuracy);
}

template <class Real>
Block DiracModes<Real>::approx_regular_modes(const Dirac<Real>& dirac, const std::vector<double>& targets) {
  SectorFinder<Real>& search = finder(counted(dirac).regular->sector);
  while (search.step(dirac, targets))
    context_->report_error("eigenvectors of D", search.residual(0), targets[0]);
  return context_->algebra().slice(search.vectors(), 0, static_cast<int>(targets.size()));
}

template <class Real>
Established<SectorModuli<Real>> DiracModes<Real>::moduli(const Dirac<Real>& dirac, int count,
                                                         double accuracy) {
  Established<SectorCount>& regular = counted(dirac, count <= few_eigenvalues ? count : 0).regular;
  SectorFinder<Real>& search = finder(regular->sector);
  // If more modes have to be counted anyway, a first guess at the number of paired zero modes saves a
  // certificate. Otherwise it could take small eigenvalues for zeros, and ask for a gap where there is none.
  int paired = 0;
  while (regular->count < count && paired < regular->count && search.value(paired) < search.residual(paired))
    ++paired;
  while (true) {
    if (regular->count < paired + count) regular = certify_cut(dirac, {&search}, paired + count)[0];
    auto found = resolve(dirac, accuracy);
    paired = count_zero_moduli(*found);
    if (regular->count >= paired + count) return found;
  }
}

template class DiracModes<CompiledReal>;

}  // namespace epsqcd
