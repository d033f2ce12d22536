// The index and the low spectrum of D: finders and certifiers, put together (section 6).
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>

#include "core/certify/dirac/null_space.hpp"
#include "core/certify/solution/preimages.hpp"
#include "core/find/dirac/sector_finder.hpp"

namespace epsqcd {

/// The lowest modes of one sector, as a solver has prepared them for elimination.
struct LowestModes {
  Established<Preimages> modes{};
  int skipped = 0;  ///< zero modes that were separated, and so left out
  /// They serve from this mass and this tolerance up.
  double mass = std::numeric_limits<double>::infinity();
  double tolerance = 0;
};

/// What the solvers have made of the modes, kept so that a further source or mass need not do it again.
struct SolverModes {
  std::array<LowestModes, 2> lowest;  ///< of the positive and of the negative sector
  Established<NullSpace> null;
  double null_tolerance = std::numeric_limits<double>::infinity();
};

/// Keeps the space of low modes and the searches in both sectors, so that each result builds on the earlier
/// ones. Every function takes the massless operator, and is undecided if a certificate fails repeatedly.
template <class Real>
class DiracModes {
 public:
  explicit DiracModes(Context<Real>& context)
      : context_(&context),
        space_(std::make_unique<LowSpace<Real>>(context)),
        plus_(context, Sector::plus, space_.get()),
        minus_(context, Sector::minus, space_.get()) {}

  [[nodiscard]] LowSpace<Real>& space() { return *space_; }
  [[nodiscard]] SolverModes& for_solvers() { return for_solvers_; }
  [[nodiscard]] SectorFinder<Real>& finder(Sector sector) { return sector == Sector::plus ? plus_ : minus_; }

  /// The index as section 6.2 finds it, with no certificate.
  [[nodiscard]] int approx_index(const Dirac<Real>& dirac);

  /// The difference of the certified counts in both sectors, below one threshold.
  [[nodiscard]] Established<DiracIndex> index(const Dirac<Real>& dirac);

  [[nodiscard]] Established<DiracGap> gap(const Dirac<Real>& dirac);

  /// Undecided if the accuracy is out of reach.
  [[nodiscard]] Established<DiracSpectrum<Real>> spectrum(const Dirac<Real>& dirac, int count,
                                                          double accuracy);

  /// The eigenvalues of the regular sector up to a gap: at least `count` that are not zero, each to the
  /// relative accuracy if rounding allows.
  [[nodiscard]] Established<SectorModuli<Real>> moduli(const Dirac<Real>& dirac, int count, double accuracy);

  /// The orthonormal Ritz vectors of the lowest of those, in full precision. The residual of each under D+-
  /// is about its target, or as low as rounding allows.
  [[nodiscard]] Block approx_regular_modes(const Dirac<Real>& dirac, const std::vector<double>& targets);

 private:
  struct Counted {
    Established<DiracIndex> index;
    Established<SectorCount> regular;  ///< the highest count in the regular sector
  };
  [[nodiscard]] Counted& counted(const Dirac<Real>& dirac, int least = 0);
  [[nodiscard]] std::vector<Established<SectorCount>> certify_cut(
      const Dirac<Real>& dirac, const std::vector<SectorFinder<Real>*>& finders, int least);
  /// Improves the counted modes until each has the relative accuracy or cannot be told from zero, or until
  /// rounding prevents progress.
  [[nodiscard]] Established<SectorModuli<Real>> resolve(const Dirac<Real>& dirac, double accuracy);

  Context<Real>* context_;
  std::unique_ptr<LowSpace<Real>> space_;  ///< the finders point to it
  SectorFinder<Real> plus_;
  SectorFinder<Real> minus_;
  SolverModes for_solvers_;
  std::optional<Counted> counted_;
  std::optional<Established<DiracGap>> gap_;
};

}  // namespace epsqcd
