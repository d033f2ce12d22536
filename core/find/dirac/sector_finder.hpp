// Finds low modes of D+ or D- (section 6). Nothing here is a promise; core/certify/dirac certifies the
// result.
#pragma once

#include <span>
#include <vector>

#include "core/find/dirac/low_space.hpp"

namespace epsqcd {

/// Minimises the Ritz functional over a block, by locally optimal conjugate gradients (LOBPCG).
///
/// As in section 6.3, the operator is only as accurate as the gradients need. Search directions take a
/// polynomial of low degree. The error that this leaves in the images of the vectors is tracked, and they are
/// recomputed at a higher degree when it comes near the gradients.
///
/// A finder with a LowSpace is *guided*: it takes its vectors from there, preconditions its steps with the
/// rest of that space, and moves only the vectors that are asked for. Otherwise it starts from random
/// vectors, and the top of its block moves too.
template <class Real>
class SectorFinder {
 public:
  /// The space, if there is one, must outlive it.
  SectorFinder(Context<Real>& context, Sector sector, const LowSpace<Real>* space = nullptr)
      : context_(&context), sector_(sector), space_(space) {}

  [[nodiscard]] bool guided() const { return trusts_space_ && space_ && space_->size() > size(); }
  /// Goes on as if the space had missed modes, as it does inside a highly degenerate level.
  void distrust_space();
  /// Begins with those of these vectors that lie in the sector. They are not trusted.
  void start_from(const Block& vectors);

  [[nodiscard]] Sector sector() const { return sector_; }
  [[nodiscard]] int size() const { return vectors_.size(); }
  [[nodiscard]] const Block& vectors() const { return vectors_; }
  /// The Ritz values, rising.
  [[nodiscard]] double value(int j) const { return values_[j]; }
  /// Estimates the error of the operator on a vector.
  [[nodiscard]] double drift(int j) const { return drifts_[j]; }
  /// The norm of the gradient, plus the error of the operator.
  [[nodiscard]] double residual(int j) const { return gradients_[j] + drifts_[j]; }
  /// Estimates the error of a Ritz value by Temple's inequality, or by the gradient if that is less
  /// (section 6.4).
  [[nodiscard]] double approx_error(int j) const;

  /// The number of vectors of the space that are too low for its polynomial.
  [[nodiscard]] int blurred() const { return space_->count_below(sector_, space_->blurred_below()); }
  /// Vectors above the first `count`, with the factors by which a preconditioner for D+- - shift stretches
  /// them.
  [[nodiscard]] Stretching stretching(int count, double shift) const;

  /// Makes the block large enough to find this many modes quickly.
  void reserve(const Dirac<Real>& dirac, int modes);

  /// Adds vectors. `dirac` is massless, here and below. Undecided past the size that the sector
  /// allows.
  void grow(const Dirac<Real>& dirac, int size);

  /// One step toward residuals below `targets`, for as many vectors as there are targets.
  /// False, with nothing done, if each residual is below its target or as low as the operator's accuracy
  /// allows.
  bool step(const Dirac<Real>& dirac, const std::vector<double>& targets);

  /// Steps until step() is false. Undecided if the search stalls.
  void converge(const Dirac<Real>& dirac, int count, double target);

  /// Looks for a mode that all vectors lack: distrusts the space, adds random vectors and converges again.
  void seek_missed_mode(const Dirac<Real>& dirac, double target) {
    distrust_space();
    grow(dirac, size() + 4);
    converge(dirac, size() - 2, target);
  }

  /// Diagonalises D+- on the lowest vectors again, with images of this accuracy, unless theirs are as good.
  void sharpen(const Dirac<Real>& dirac, int count, double accuracy);

  /// Frees the search directions.
  void shrink();

  /// Forgets the accuracy that the last sign function allowed.
  void operator_improved() { floor_ = 0; }

 private:
  struct Images {
    Block block;
    double error;
  };
  [[nodiscard]] Images apply(const Dirac<Real>& dirac, const Block& block, double accuracy) const;
  /// Recomputes the images of these vectors.
  void refresh(const Dirac<Real>& dirac, const std::vector<int>& columns, double accuracy);
  /// Takes the best vectors out of an orthonormal basis that begins with the present ones.
  void rayleigh_ritz(const Block& basis, const Block& images, const std::vector<double>& errors,
                     const std::vector<int>& moving);
  [[nodiscard]] Block gradients() const;
  void drop_directions();
  /// Adds vectors that are orthonormal to the present ones, with images of this accuracy.
  void add(const Dirac<Real>& dirac, const Block& fresh, double accuracy);

  Context<Real>* context_;
  Sector sector_;
  const LowSpace<Real>* space_;
  bool trusts_space_ = true;
  Block saved_;
  Block vectors_;
  Block images_;
  Block directions_;
  Block direction_images_;
  std::vector<Real> exact_values_;
  std::vector<double> values_;
  std::vector<double> gradients_;
  std::vector<double> drifts_;  ///< estimated errors of images_
  std::vector<double> direction_drifts_;
  double floor_ = 0;
  int steps_ = 0;
  int guided_steps_ = 0;  ///< since the last target was met
  int converged_ = 0;     ///< at the last step
};

/// A gap in the joint spectrum of some sectors, as the finders see it.
struct SectorCut {
  std::vector<int> counts;  ///< for each finder, the modes below the gap
  double below = 0;         ///< where the gap begins
  double above = 0;         ///< and where it ends
};

/// Searches until one gap, with at least `least` modes of each sector below it, is known to `tolerance` of
/// its width. With both sectors and a tolerance of 0.1, this is the counting of section 6.2.
template <class Real>
[[nodiscard]] SectorCut find_sector_cut(const Dirac<Real>& dirac,
                                        const std::vector<SectorFinder<Real>*>& finders, int least,
                                        double tolerance);

}  // namespace epsqcd
