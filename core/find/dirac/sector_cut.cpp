// The control of the searches in section 6.2.
#include <algorithm>

#include "core/find/dirac/sector_finder.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Each mode below a gap has to be found, which costs about this part of a search.
constexpr double cost_per_mode_passed = 0.15;
/// A block whose Ritz values are all below this holds nothing but zero modes,
constexpr double zero_mode_value = 1e-7;
/// and so does one below this part of the other sector, whose non-zero spectrum is the same.
constexpr double zero_mode_share = 0.2;
/// If the widest gap is this narrow, relatively,
constexpr double degenerate_width = 0.005;
/// although the residuals are this small, the block lies inside one level.
constexpr double degenerate_residual = 0.02;
/// Each doubt quarters the tolerance. Sectors that differ after so many will not come to agree.
constexpr int most_doubts = 5;

/// A guided block holds so many vectors more, so that there are gaps to choose from.
constexpr int guided_choices = 4;
/// Vectors at the top of a block that only speed up the others.
constexpr int sector_guards = 1;

/// The widest gap between the Ritz values, with a preference for low ones.
template <class Real>
SectorCut widest_gap(const std::vector<SectorFinder<Real>*>& finders, int least) {
  SectorCut cut{std::vector<int>(finders.size(), least)};
  SectorCut best;
  double best_score = -std::numeric_limits<double>::infinity();
  for (int passed = 0;; ++passed) {
    std::size_t lowest = 0;
    cut.above = std::numeric_limits<double>::infinity();
    for (std::size_t f = 0; f < finders.size(); ++f) {
      const int count = cut.counts[f];
      if (count > 0) cut.below = std::max(cut.below, finders[f]->value(count - 1));
      if (finders[f]->value(count) < cut.above) {
        cut.above = finders[f]->value(count);
        lowest = f;
      }
    }
    const double score = (cut.above - cut.below) / (1 + cost_per_mode_passed * passed);
    if (score > best_score) {
      best_score = score;
      best = cut;
    }
    if (++cut.counts[lowest] >= finders[lowest]->size() - sector_guards) return best;
  }
}

/// Whether a block is filled by zero modes or by one degenerate level, so that it cannot show a gap.
template <class Real>
bool crowded(const SectorFinder<Real>& finder, const std::vector<SectorFinder<Real>*>& finders,
             const SectorCut& cut) {
  const auto last = [](const SectorFinder<Real>& one) { return one.size() - sector_guards - 1; };
  const double highest = finder.value(last(finder)) + finder.residual(last(finder));
  if (highest < zero_mode_value) return true;
  for (const auto* other : finders) {
    if (highest < zero_mode_share * other->value(0)) return true;
  }
  return cut.above - cut.below < degenerate_width * cut.above &&
         finder.residual(last(finder)) < degenerate_residual * cut.above;
}

/// The modes that one sector has over the other are zero modes, so their Ritz values are within their
/// residuals.
template <class Real>
bool surplus_is_zero(const std::vector<SectorFinder<Real>*>& finders, const SectorCut& cut) {
  const int fewest = *std::min_element(cut.counts.begin(), cut.counts.end());
  for (std::size_t f = 0; f < finders.size(); ++f) {
    const int last = cut.counts[f] - fewest - 1;
    if (last >= 0 && finders[f]->value(last) > finders[f]->residual(last)) return false;
  }
  return true;
}

}  // namespace

template <class Real>
SectorCut find_sector_cut(const Dirac<Real>& dirac, const std::vector<SectorFinder<Real>*>& finders,
                          int least, double tolerance) {
  for (auto* finder : finders)
    finder->reserve(dirac, finder->guided() ? least + finder->blurred() + guided_choices : least);
  for (int doubts = 0;;) {
    SectorCut cut = widest_gap(finders, least);
    const double width = cut.above - cut.below;
    const double allowed = tolerance * width;
    bool moved = false;
    double worst = 0;
    for (std::size_t f = 0; f < finders.size(); ++f) {
      SectorFinder<Real>& finder = *finders[f];
      const int count = cut.counts[f];
      if (crowded(finder, finders, cut)) {
        finder.grow(dirac, finder.size() + std::max(8, finder.size() / 2));
        moved = true;
        break;
      }
      // The mode above the gap only has to stay above it. Temple's estimate rests on the next Ritz value, so
      // it is trusted only once the gradient is small as well.
      const double room = allowed + tolerance * (finder.value(count) - cut.above);
      std::vector<double> targets(count, 2 * allowed);
      targets.push_back(finder.approx_error(count) < room ? 3 * room : room);
      worst = std::max(worst, finder.residual(count));
      moved = finder.step(dirac, targets) || moved;
    }
    dirac.context().report_error("low modes of D", worst, allowed);
    if (moved) continue;
    if (!surplus_is_zero(finders, cut)) {
      require_premise(++doubts < most_doubts, "the low spectra of the two chiralities of D do not match");
      tolerance /= 4;
      // Converged vectors never turn toward a mode that all of them lack, as saved ones may.
      if (doubts == 1) continue;
      for (auto* finder : finders) finder->seek_missed_mode(dirac, tolerance * cut.above);
      continue;
    }
    for (std::size_t f = 0; f < finders.size(); ++f) {
      const int count = cut.counts[f];
      cut.above = std::min(cut.above, finders[f]->value(count) - finders[f]->approx_error(count));
      if (count > 0) cut.below = std::max(cut.below, finders[f]->value(count - 1) + 0.5 * allowed);
    }
    require_premise(cut.below < cut.above,
                    "no gap in the spectrum of D is wider than the error of the operator");
    return cut;
  }
}

template SectorCut find_sector_cut(const Dirac<CompiledReal>&,
                                   const std::vector<SectorFinder<CompiledReal>*>&, int, double);

}  // namespace epsqcd
