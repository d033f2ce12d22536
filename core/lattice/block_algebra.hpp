// Algebra on blocks, in terms of the Backend: the operations that are exact, and those that promise nothing.
#pragma once

#include <initializer_list>
#include <vector>

#include "core/lattice/backend.hpp"

namespace epsqcd {

/// The fields of one chirality, whose sign is the value, or all fields.
enum class Sector { minus = -1, whole = 0, plus = 1 };

[[nodiscard]] constexpr int sign_of(Sector sector) { return static_cast<int>(sector); }
[[nodiscard]] constexpr Sector opposite(Sector sector) { return static_cast<Sector>(-sign_of(sector)); }

/// A sector for each column of a block.
using Sectors = std::vector<Sector>;

/// All fields within their radii of the columns of `centre`. Like an Interval it is a set, and no evidence:
/// an operation encloses its results on the whole set, and refuses a centre that is not in full precision.
struct Enclosure {
  Block centre;
  std::vector<double> radii;

  /// Encloses the columns themselves.
  explicit Enclosure(Block exact = {}) : centre(std::move(exact)), radii(centre.size(), 0.0) {}
  Enclosure(Block block, std::vector<double> errors) : centre(std::move(block)), radii(std::move(errors)) {}
};

template <class Real>
class BlockAlgebra {
 public:
  explicit BlockAlgebra(const Backend<Real>& backend) : backend_(&backend) {}

  [[nodiscard]] const Backend<Real>& backend() const { return *backend_; }
  [[nodiscard]] Rounding rounding() const { return backend_->rounding(Precision::full); }
  /// The complex dimension of a sector.
  [[nodiscard]] std::int64_t dimension(Sector sector) const;

  // ---- Exact operations.

  [[nodiscard]] Block copy(const Block& block) const { return convert(block, block.precision()); }
  [[nodiscard]] Enclosure copy(const Enclosure& x) const { return {copy(x.centre), x.radii}; }
  [[nodiscard]] Block select(const Block& block, const std::vector<int>& columns) const;
  [[nodiscard]] Enclosure select(const Enclosure& x, const std::vector<int>& columns) const;
  [[nodiscard]] Block slice(const Block& block, int first, int count) const;
  /// The columns of all blocks, in full precision.
  [[nodiscard]] Block join(std::initializer_list<const Block*> blocks) const;
  /// The part of the block that lies in a sector.
  [[nodiscard]] Block restricted(Block block, Sector sector) const;
  /// The same for each column by itself. No sector is Sector::whole, here and in by_sector().
  [[nodiscard]] Block restricted(Block block, const Sectors& sectors) const;
  /// Takes each column from the block that its sector names.
  [[nodiscard]] Block by_sector(const Sectors& sectors, const Block& plus, const Block& minus) const;
  /// The block, with the columns at `positions` replaced by those of another.
  [[nodiscard]] Block replaced(const Block& block, const std::vector<int>& positions,
                               const Block& replacements) const;
  [[nodiscard]] Enclosure replaced(const Enclosure& x, const std::vector<int>& positions,
                                   const Enclosure& replacements) const;
  [[nodiscard]] Block gamma5(Block block) const;
  /// The same columns in full precision.
  [[nodiscard]] Block widened(Block block) const;
  /// Of all digits of the columns.
  [[nodiscard]] Digest digest(const Block& block) const;

  // ---- For finders: no bounds.

  [[nodiscard]] Block convert(const Block& block, Precision precision) const;
  void scale(Block& y, const std::vector<Real>& factors) const;
  /// y_j += factors_j x_j.
  void add(Block& y, const std::vector<Real>& factors, const Block& x) const;
  /// y = a y + b x.
  void combine(const Real& a, Block& y, const Real& b, const Block& x) const;
  [[nodiscard]] Block times(const Block& basis, const Matrix<Real>& c) const;
  [[nodiscard]] std::vector<double> approx_norms(const Block& block) const;
  /// Scales each column that is not zero to norm 1, and returns the norms that they had.
  std::vector<Real> approx_normalise(Block& block) const;
  /// Subtracts V V^+ y from y, and returns V^+ y.
  Matrix<Real> approx_project_out(const Block& basis, Block& y) const;
  /// An orthonormal basis of the part of a block that is orthogonal to the orthonormal `against`.
  /// Directions that are lost in rounding are dropped.
  [[nodiscard]] Block approx_orthonormal(Block block, const Block& against = {}) const;

 private:
  const Backend<Real>* backend_;
};

}  // namespace epsqcd
