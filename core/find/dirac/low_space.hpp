// The one space of low modes of D that a field has. It is rough and promises nothing: the searches for
// eigenvalues start from it, and it preconditions them, the solver and the certificate of a count.
#pragma once

#include <array>
#include <vector>

#include "core/find/dirac/dirac.hpp"
#include "core/find/lanczos.hpp"

namespace epsqcd {

/// What a job will ask of the space. It decides how large a space pays.
struct SpaceDemand {
  double solves = 0;  ///< the work to come, in sources that are solved to ten digits
  double mass = 0;    ///< the lightest
  int modes = 0;      ///< so many of each chirality are wanted for themselves
};

/// Ritz vectors of D+ and D- with a sign function of low degree, from block Lanczos with thick restarts.
/// They are kept in the search precision, and one column holds a vector of each chirality.
template <class Real>
class LowSpace {
 public:
  explicit LowSpace(Context<Real>& context);

  /// Takes more Lanczos steps for as long as they pay. `dirac` is massless. The space stays empty on the
  /// smallest lattices.
  void grow(const Dirac<Real>& dirac, const SpaceDemand& demand);

  [[nodiscard]] RoughVectors<Real> saved() const;
  /// Takes a saved space in place of this one, which has to be empty. One that is malformed is ignored.
  void start_from(const RoughVectors<Real>& saved);

  /// The number of vectors of each chirality.
  [[nodiscard]] int size() const { return lanczos_.size(); }
  /// Some of the vectors of one chirality, in full precision.
  [[nodiscard]] Block vectors(Sector sector, int first, int count) const;
  /// The Ritz values of D+-, rising.
  [[nodiscard]] const std::vector<double>& values(Sector sector) const {
    return lanczos_.values(sector == Sector::minus);
  }
  /// Estimates the least eigenvalue of D+- that the space has missed.
  [[nodiscard]] double edge() const { return edge_; }
  /// Eigenvalues of D+- below this are blurred by the low degree, and take a SectorFinder.
  [[nodiscard]] double blurred_below() const;
  [[nodiscard]] int count_below(Sector sector, double value) const;

  /// How much a preconditioner stretches a mode whose eigenvalue lies this far above the operator's shift.
  [[nodiscard]] double stretch(double distance) const;
  /// Approximates a multiple of (D+- - shifts_j)^-1 on column j, which lies in sectors_j. The first
  /// `skipped` vectors of the positive and of the negative chirality are left to the caller.
  [[nodiscard]] Block precondition(const Block& block, const Sectors& sectors,
                                   const std::vector<double>& shifts,
                                   const std::array<int, 2>& skipped) const;

 private:
  using Ritz = typename Lanczos<Real>::Ritz;

  [[nodiscard]] Block start_vectors(const Dirac<Real>& dirac) const;
  /// Notes how far the Ritz pairs have converged, and returns how many to keep.
  [[nodiscard]] int judge(const std::vector<Ritz>& parts);

  Context<Real>* context_;
  Lanczos<Real> lanczos_;
  double top_;        ///< the norm of D
  int resolved_ = 0;  ///< so many of the lowest vectors of each chirality have converged
  double edge_ = 0;
  double spent_ = 0;  ///< applications of the sign function
};

}  // namespace epsqcd
