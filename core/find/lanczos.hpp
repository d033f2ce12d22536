// Block Lanczos with thick restarts (Wu and Simon, SIAM J. Matrix Anal. Appl. 22, 602), for the lowest
// eigenvalues of a hermitian operator. A finder, in the search precision.
#pragma once

#include <functional>
#include <vector>

#include "core/context.hpp"

namespace epsqcd {

/// Runs in the whole space, or in both chiralities at once. In the second case the operator has to keep the
/// chirality, and one column of the basis holds a vector of each. Either is a *part*.
template <class Real>
class Lanczos {
 public:
  /// The image of a block whose columns lie in these sectors.
  using Operator = std::function<Block(const Block&, const Sectors&)>;

  /// The Ritz pairs of one part.
  struct Ritz {
    std::vector<double> values;  ///< rising
    std::vector<double> residuals;
  };
  /// Chooses how many Ritz vectors to keep.
  using Choice = std::function<int(const std::vector<Ritz>&)>;

  /// Each step adds `width` vectors to each part.
  Lanczos(Context<Real>& context, Sectors parts, int width);

  /// Takes orthonormal columns as Ritz vectors that have converged, with these values in each part.
  void adopt(Block columns, const std::vector<std::vector<double>>& values);
  /// Whether the next round needs a start.
  [[nodiscard]] bool needs_start() const { return next_.size() == 0; }
  /// The next round begins with these fields, `width` for each part.
  void start_from(const Block& fields);

  /// Takes so many steps, and then shrinks the basis to its lowest Ritz vectors.
  void round(const Operator& op, int steps, const Choice& choose);

  [[nodiscard]] int size() const { return basis_.front().size(); }
  [[nodiscard]] const Block& vectors() const { return basis_.front(); }
  [[nodiscard]] const std::vector<double>& values(int part) const { return values_[part]; }

 private:
  /// Subtracts the parts of the next block along a piece of the basis, and returns them.
  Matrix<Real> project_out(const Block& piece);
  void orthonormalise_next();
  /// Moves the next block into the basis, and fills its rows of the projected operator.
  void step(const Operator& op, int first, std::vector<Matrix<double>>& projected);
  void restart(const std::vector<Matrix<double>>& projected, const Choice& choose);

  Context<Real>* context_;
  Sectors parts_;
  int width_;
  Sectors sectors_;           ///< of the next block
  std::vector<Block> basis_;  ///< the Ritz vectors, and during a round the new vectors in pieces
  Block next_;
  std::vector<std::vector<double>> values_;
};

}  // namespace epsqcd
