// The first search directions of block CG, kept to precondition all later iterations at every mass.
#pragma once

#include <array>
#include <vector>

#include "core/lattice/algebra.hpp"

namespace epsqcd {

/// The most directions of one chirality that are kept on a lattice of this many sites.
[[nodiscard]] constexpr int recycled_capacity(std::int64_t sites) {
  return static_cast<int>(std::min<std::int64_t>(96, sites / 4));
}

/// Fields W with rough images H W, where H = gamma5 P sign(Q) P on each sector. Errors in the images slow a
/// solver down, but do not enter its residual. One column holds a field of each chirality.
template <class Real>
class RecycledSpace {
 public:
  RecycledSpace(const Algebra<Real>& algebra, int capacity) : algebra_(&algebra), capacity_(capacity) {}

  /// The number of directions in use, both chiralities together.
  [[nodiscard]] int dimension() const { return ritz_[0].vectors.columns() + ritz_[1].vectors.columns(); }

  /// Keeps fields and their images under H, if there is room. If many more will follow, it makes room by
  /// keeping only what it knows of the low modes. They take effect at update().
  void offer(const Block& fields, const Block& images, const Sectors& sectors, bool many_follow);
  /// Once the space is half full, this also closes it.
  void update();

  /// Approximates (1 + H / shift)^-1 on the span of W and the identity elsewhere; shift >= 1.
  [[nodiscard]] Block precondition(const Block& block, const Sectors& sectors, double shift) const;

 private:
  /// W^+ W and W^+ H W in one sector.
  struct Projection {
    Matrix<Real> overlaps;
    Matrix<Real> chiral;
  };
  /// The Ritz pairs of H in one sector, with the vectors in terms of W.
  struct Ritz {
    std::vector<Real> values;
    Matrix<Real> vectors;
  };

  /// Joins all blocks into one, for the positive and the negative sector.
  [[nodiscard]] std::array<Projection, 2> project();
  [[nodiscard]] static Ritz ritz_pairs(const Projection& projection, int columns);
  void compress();

  const Algebra<Real>* algebra_;
  int capacity_;
  int offered_ = 0;
  bool closed_ = false;
  std::vector<Block> fields_;  ///< those in use, followed by those offered since
  std::vector<Block> images_;
  std::array<Ritz, 2> ritz_;
};

}  // namespace epsqcd
