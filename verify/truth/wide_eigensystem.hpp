// Dense diagonalisation in MPFR, at the precision in force.
#pragma once

#include <vector>

#include "verify/truth/wide.hpp"

namespace epsqcd::verify {

/// A = V diag(values) V^+, by Householder's reduction and the QL algorithm.
/// V is kept as its reflections and rotations: forming it would cost several times as much as finding it.
class WideEigensystem {
 public:
  /// Reads the lower triangle of a hermitian matrix, which is given column by column.
  explicit WideEigensystem(std::vector<WideVector> columns);

  /// In no particular order.
  [[nodiscard]] const std::vector<Multiprecision>& values() const { return values_; }
  /// The positions in values(), by rising modulus.
  [[nodiscard]] std::vector<int> order() const;
  [[nodiscard]] WideVector vector(int position) const;
  /// V^+ vector.
  [[nodiscard]] WideVector to_eigenbasis(WideVector vector) const;
  /// V components.
  [[nodiscard]] WideVector from_eigenbasis(WideVector components) const;

  /// The relative rounding error of a change of basis: 16 dimension^2 roundings.
  [[nodiscard]] double rounding() const;
  /// The values and V belong to a hermitian matrix within this of A.
  [[nodiscard]] double error() const;

 private:
  struct Rotation {
    int row;  // and row + 1
    Multiprecision cosine;
    Multiprecision sine;
  };

  [[nodiscard]] std::vector<Multiprecision> tridiagonalise(std::vector<WideVector> columns);
  void sweep(std::vector<Multiprecision>& off_diagonal, int first, int last);
  void rotate(WideVector& vector, bool inverse) const;

  std::vector<Multiprecision> values_;
  std::vector<WideVector> mirrors_;  // 1 - w w^+ reflects the last entries
  WideVector phases_;                // they make the tridiagonal matrix real
  std::vector<Rotation> rotations_;
  double norm_ = 0;
};

}  // namespace epsqcd::verify
