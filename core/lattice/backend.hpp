// The one interface between the algorithms and the machine.
//
// Operations act on blocks of quark fields. A backend owns their layout, does every sum over the lattice in
// an order that the lattice alone fixes, and states its own rounding errors. Norms are 2-norms of one column.
//
// If the lattice is shared among ranks, a block holds one rank's slab of its fields, and all ranks make the
// same calls with the same scalars. Sums are over the whole lattice, and every rank gets the same bits.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <epsqcd/gauge_field.hpp>

#include "core/lattice/digest.hpp"
#include "core/lattice/random.hpp"
#include "core/numerics/matrix.hpp"
#include "core/numerics/strict_arithmetic.hpp"

namespace epsqcd {

class Partition;

/// Single and double precision on the fast path; double precision and wide numbers on the reference path.
/// Its plain loops have one precision under both names.
enum class Precision { low, full };

/// Quark fields, the block's columns, in the layout of the backend that made them. It may have no column.
class Block {
 public:
  struct Storage {
    virtual ~Storage() = default;
  };

  Block() = default;
  Block(int size, Precision precision, std::unique_ptr<Storage> storage)
      : size_(size), precision_(precision), storage_(std::move(storage)) {}

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] Precision precision() const { return precision_; }
  /// For the backend that made the block. Null in a default-constructed one, which every operation accepts.
  [[nodiscard]] Storage* storage() const { return storage_.get(); }

 private:
  int size_ = 0;
  Precision precision_ = Precision::full;
  std::unique_ptr<Storage> storage_;
};

/// One column of a block.
struct Column {
  const Block* block;
  int index;
};

/// Rigorous bounds on the rounding errors in one precision. Scalars are rounded to that precision first, and
/// the bounds include that. Underflow adds at most `underflow` to the norm of each error, and its square to a
/// sum.
struct Rounding {
  double unit;    ///< the relative error of one operation
  double kernel;  ///< |fl(Q v) - Q v| <= kernel |v|, against the exact Q of the links as given
  double sum;     ///< |fl((a, b)) - (a, b)| <= sum |a| |b|, also slice by slice
  double underflow;
};

/// The sum of c_k T_k(Z) with Z = (2 Q^2 / norm^2 - 1 - eps) / (1 - eps), as in eqs. (4.2) and (5.1).
template <class Real>
struct KernelSeries {
  double norm;  ///< positive; it need not bound Q
  double eps;   ///< 0 <= eps < 1
  /// c_k is in row k. Either one column for all fields, or one for each.
  Table<Real> coefficients;
};

template <class Real>
class Backend {
 public:
  virtual ~Backend() = default;

  /// Of the whole lattice.
  [[nodiscard]] virtual const Dims& dims() const = 0;
  [[nodiscard]] virtual const Partition& partition() const = 0;
  [[nodiscard]] virtual const KernelParameters& parameters() const = 0;
  /// digest_of_kernel() of the links and the parameters.
  [[nodiscard]] virtual const Digest& kernel_digest() const = 0;
  /// Bounds the norm of Q from the links alone: just above 7 - s if they are unitary.
  [[nodiscard]] virtual double kernel_norm_limit() const = 0;
  [[nodiscard]] virtual Rounding rounding(Precision precision) const = 0;
  /// How often Q was applied to one field in this precision.
  [[nodiscard]] virtual std::int64_t kernel_applications(Precision precision) const = 0;
  /// While the returned object lives, new numbers of type Real have the precision of this backend.
  /// Hold one around any use of the functions below.
  [[nodiscard]] virtual std::shared_ptr<void> scalar_scope() const = 0;

  // ---- Making and reading blocks. All of this is exact, apart from a copy to a lower precision.

  [[nodiscard]] virtual Block zeros(int size, Precision precision) const = 0;
  /// Column j holds random_site(stream, j, site). Full precision.
  [[nodiscard]] virtual Block random(int size, const RandomStream& stream) const = 0;
  /// Fields are this rank's slabs. Full precision; scalars of a higher precision are rounded.
  [[nodiscard]] virtual Block import_fields(std::span<const QuarkField<Real>> fields) const = 0;
  [[nodiscard]] virtual std::vector<QuarkField<Real>> export_fields(const Block& block) const = 0;
  /// Copies columns, of any blocks and precisions, into a new block.
  [[nodiscard]] virtual Block gather(std::span<const Column> columns, Precision precision) const = 0;

  // ---- Algebra. The blocks of one call have one precision and, where they go column by column, one size.

  /// Multiplies the components of each chirality by -1, 0 or 1. Exact.
  virtual void scale_chiralities(Block& block, int plus, int minus) const = 0;
  /// gamma_mu times the block, for mu = x, y, z, t. Exact.
  [[nodiscard]] virtual Block gamma(int mu, const Block& block) const = 0;
  /// y_j = a_j y_j + b_j x_j, with an error of at most 4 unit (|a_j| |y_j| + |b_j| |x_j|). x may be y.
  virtual void combine(std::span<const Real> a, Block& y, std::span<const Real> b, const Block& x) const = 0;
  /// y_j += sum of basis_i c(i, j) over the n columns of the basis, which is not y.
  /// The error is at most 4 (n + 1) unit (|y_j| + sum of |c(i, j)| |basis_i|).
  virtual void add_product(Block& y, const Block& basis, const Matrix<Real>& c) const = 0;
  /// Re (a_j, b_j) for each j.
  [[nodiscard]] virtual std::vector<Real> dots(const Block& a, const Block& b) const = 0;
  /// The matrix (a_i, b_j), antilinear in a.
  [[nodiscard]] virtual Matrix<Real> gram(const Block& a, const Block& b) const = 0;
  /// The same, for each time slice by itself.
  [[nodiscard]] virtual std::vector<Matrix<Real>> gram_by_slice(const Block& a, const Block& b) const = 0;

  // ---- The kernel Q = gamma5 (Dw - 1 - s), in the precision of the block.

  [[nodiscard]] virtual Block kernel(const Block& block) const = 0;

  /// Applies a series by Clenshaw's recursion, with 2 applications of Q for each degree.
  ///
  /// The computed column j is exactly the sum of T_k(Z) (c_k block_j + f_k) for some fields f_k. If
  /// `step_errors` is given, its entry (k, j) receives a rigorous bound on |f_k|, which is NaN or infinite
  /// after an overflow.
  [[nodiscard]] virtual Block series(const KernelSeries<Real>& series, const Block& block,
                                     Table<double>* step_errors) const = 0;
};

}  // namespace epsqcd
