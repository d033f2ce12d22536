// The normal equations Dm Dm^+ y = eta for a block of sources, each of one chirality.
#pragma once

#include <vector>

#include "core/find/solvers/adapted_cg.hpp"
#include "core/find/solvers/elimination.hpp"
#include "core/find/solvers/recycled_space.hpp"

namespace epsqcd {

struct NormalSolution {
  Established<Preimages> y;
  int iterations = 0;
};

/// Block CG in the search precision finds corrections, and the enclosed image of each gives the next
/// residual. What one solve learns about the operator serves the later ones, at any mass.
template <class Real>
class BlockSolver {
 public:
  /// Solutions are orthogonal to the orthonormal `zero_modes`, which may be empty. On the fields that remain,
  /// the eigenvalues of D are expected to have at least the modulus `least`.
  BlockSolver(const SignFunction<Real>& sign, Block zero_modes, double least, CgControl control,
              bool recycle);

  /// Iterates until each residual is below its target, or rounding stops it from falling.
  /// Requires that the columns are ordered by sector.
  /// Undecided at the limit on iterations, or if a number is not finite.
  [[nodiscard]] NormalSolution solve(const Dirac<Real>& dirac, const Block& source, const Sectors& sectors,
                                     const std::vector<double>& targets);

  /// Recycles orthonormal fields of one sector, such as approximate low modes.
  void seed(const Block& fields, Sector sector);

  /// The next solve starts from the best combination of this solution and the first that was kept (section
  /// 10). Only the first serves more than once, which saves memory.
  void keep(const Established<Preimages>& y);

  [[nodiscard]] int recycled_dimension() const { return space_.dimension(); }

 private:
  [[nodiscard]] Block correction(const Dirac<Real>& dirac, const Established<Preimages>& y, Block residual,
                                 const Sectors& sectors, const std::vector<double>& targets, int setbacks,
                                 const std::function<void(double)>& on_iteration);

  const SignFunction<Real>* sign_;
  Block zero_modes_;
  double least_;
  CgControl control_;
  RecycledSpace<Real> space_;
  Established<Preimages> first_;
  Established<Preimages> last_;
};

}  // namespace epsqcd
