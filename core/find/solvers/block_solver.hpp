// The normal equations Dm Dm^+ y = eta for a block of sources, each of one chirality.
#pragma once

#include <vector>

#include "core/find/solvers/block_cg.hpp"
#include "core/find/solvers/deflation.hpp"

namespace epsqcd {

struct NormalSolution {
  Established<Preimages> y;
  int iterations = 0;
};

/// The lowest modes of D are eliminated, block CG in the search precision finds corrections on the rest, and
/// the enclosed image of each gives the next residual.
template <class Real>
class BlockSolver {
 public:
  /// The space of the deflation must outlive it.
  BlockSolver(const SignFunction<Real>& sign, Deflation<Real> deflation, CgControl control);

  /// Iterates until each residual is below its target, or rounding stops it from falling. Where block CG
  /// stalls, the solver of section 9 goes on. Undecided at the limit on iterations, or if a number is not
  /// finite.
  [[nodiscard]] NormalSolution solve(const Dirac<Real>& dirac, const Block& source, const Sectors& sectors,
                                     const std::vector<double>& targets);

  /// Later solves start from the best combination of the last solution and others that were kept (section
  /// 10).
  void keep_last();

  /// The number of low modes in use, both chiralities together.
  [[nodiscard]] int deflated() const;

 private:
  class SectorSolve;

  const SignFunction<Real>* sign_;
  Deflation<Real> deflation_;
  CgControl control_;
  /// For each chirality, what block CG added to each kept solution, and to the last.
  std::array<std::vector<Established<Preimages>>, 2> kept_;
  std::array<Established<Preimages>, 2> last_;
  std::array<bool, 2> wary_{};  ///< whether a solve has stalled, so that later ones need not
};

}  // namespace epsqcd
