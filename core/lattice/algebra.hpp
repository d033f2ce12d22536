// Algebra on blocks with error bounds: the interval arithmetic of fields. docs/bounds.md lists the radii.
#pragma once

#include <vector>

#include "core/lattice/block_algebra.hpp"
#include "core/numerics/interval.hpp"

namespace epsqcd {

/// Columns V in full precision, with |V^+ V - 1| <= defect < 1/2. Algebra::basis() makes one that has
/// columns.
class Basis {
 public:
  Basis() = default;

  [[nodiscard]] const Block& vectors() const { return vectors_; }
  [[nodiscard]] double defect() const { return defect_; }
  [[nodiscard]] int size() const { return vectors_.size(); }
  /// Bounds the norm of V.
  [[nodiscard]] Interval norm() const { return sqrt(1 + Interval(defect_)); }
  /// Bounds the least singular value of V from below.
  [[nodiscard]] Interval least() const { return sqrt(1 - Interval(defect_)); }

 private:
  template <class Real>
  friend class Algebra;
  Basis(Block vectors, double defect) : vectors_(std::move(vectors)), defect_(defect) {}

  Block vectors_;
  double defect_ = 0;
};

/// Adds an error to the radius of a column.
inline void widen(Enclosure& x, int column, Interval error) {
  x.radii[column] = (x.radii[column] + error).upper();
}

/// Encloses the root of the sum of squares.
[[nodiscard]] inline Interval root_sum_square(const std::vector<double>& values) {
  Interval sum = 0;
  for (const double value : values) sum += square(value);
  return sqrt(sum);
}

/// The output of each operation encloses the exact result.
template <class Real>
class Algebra : public BlockAlgebra<Real> {
 public:
  using BlockAlgebra<Real>::BlockAlgebra;
  using BlockAlgebra<Real>::backend;
  using BlockAlgebra<Real>::rounding;

  [[nodiscard]] std::vector<Interval> norms(const Block& block) const;
  /// Upper bounds on the norms of the enclosed fields.
  [[nodiscard]] std::vector<double> upper_norms(const Enclosure& x) const;
  /// a x + b y, for exact scalars within the bounds of a and b.
  [[nodiscard]] Enclosure sum(const Bounded<Real>& a, Enclosure x, const Bounded<Real>& b,
                              const Enclosure& y) const;
  /// Upper bounds on the norms of image_j - values_j vectors_j.
  [[nodiscard]] std::vector<double> residual_norms(Enclosure image, const std::vector<Real>& values,
                                                   const Block& vectors) const;
  /// Q x.
  [[nodiscard]] Enclosure kernel(const Enclosure& x) const;
  /// Bounds the distance of any columns from an orthonormal set. Undecided if they are not close to one.
  [[nodiscard]] Basis basis(Block vectors) const;
  /// y + V c.
  [[nodiscard]] Enclosure add_product(Enclosure y, const Basis& basis, const Matrix<Real>& c) const;
  /// y + X c, for fields X within `radii` of any columns. No radii stands for exact columns.
  [[nodiscard]] Enclosure add_product(Enclosure y, const Block& columns, const std::vector<double>& radii,
                                      const Matrix<Real>& c) const;
  /// y + V diag(weights) V^+ x.
  [[nodiscard]] Enclosure add_projection(Enclosure y, const Basis& basis, const std::vector<double>& weights,
                                         const Enclosure& x) const;
  /// (1 - V V^+) x.
  [[nodiscard]] Enclosure project_out(const Basis& basis, Enclosure x) const;
  /// Upper bounds on the norms of the orthogonal projections of the enclosed fields onto the span of V.
  [[nodiscard]] std::vector<double> projection_norms(const Basis& basis, const Enclosure& x) const;

 private:
  /// y + X c, where `norms` bound the columns and `radii` their distances from X.
  [[nodiscard]] Enclosure add_bounded_product(Enclosure y, const Block& columns,
                                              const std::vector<Interval>& norms,
                                              const std::vector<double>& radii, const Matrix<Real>& c) const;
  /// Bounds the norm of the error in the computed V^+ x, for a column x of the given norm.
  [[nodiscard]] Interval coefficient_error(const Basis& basis, Interval norm) const;
};

/// Encloses the modulus of a complex number.
template <class Real>
[[nodiscard]] Interval modulus(const std::complex<Real>& z) {
  return sqrt(square(Interval::around(z.real())) + square(Interval::around(z.imag())));
}

}  // namespace epsqcd
