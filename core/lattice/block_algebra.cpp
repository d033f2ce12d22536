#include "core/lattice/block_algebra.hpp"

#include <algorithm>

#include "core/lattice/geometry.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {

template <class Real>
std::int64_t BlockAlgebra<Real>::dimension(Sector sector) const {
  return volume(backend_->dims()) * site_components / (sector == Sector::whole ? 1 : 2);
}

template <class Real>
Block BlockAlgebra<Real>::select(const Block& block, const std::vector<int>& columns) const {
  std::vector<Column> chosen;
  chosen.reserve(columns.size());
  for (const int j : columns) chosen.push_back({&block, j});
  return backend_->gather(chosen, block.precision());
}

template <class Real>
Enclosure BlockAlgebra<Real>::select(const Enclosure& x, const std::vector<int>& columns) const {
  Enclosure result(select(x.centre, columns));
  for (std::size_t k = 0; k < columns.size(); ++k) result.radii[k] = x.radii[columns[k]];
  return result;
}

template <class Real>
Block BlockAlgebra<Real>::slice(const Block& block, int first, int count) const {
  std::vector<int> columns(count);
  for (int j = 0; j < count; ++j) columns[j] = first + j;
  return select(block, columns);
}

template <class Real>
Block BlockAlgebra<Real>::join(std::initializer_list<const Block*> blocks) const {
  std::vector<Column> columns;
  for (const Block* block : blocks) {
    for (int j = 0; j < block->size(); ++j) columns.push_back({block, j});
  }
  return backend_->gather(columns, Precision::full);
}

template <class Real>
Block BlockAlgebra<Real>::restricted(Block block, Sector sector) const {
  if (sector != Sector::whole)
    backend_->scale_chiralities(block, sector == Sector::plus, sector == Sector::minus);
  return block;
}

template <class Real>
Block BlockAlgebra<Real>::restricted(Block block, const Sectors& sectors) const {
  if (!sectors.empty() && std::ranges::count(sectors, sectors[0]) == block.size())
    return restricted(std::move(block), sectors[0]);
  const Block plus = restricted(copy(block), Sector::plus);
  return by_sector(sectors, plus, restricted(std::move(block), Sector::minus));
}

template <class Real>
Block BlockAlgebra<Real>::by_sector(const Sectors& sectors, const Block& plus, const Block& minus) const {
  std::vector<Column> columns(sectors.size());
  for (int j = 0; j < plus.size(); ++j) columns[j] = {sectors[j] == Sector::plus ? &plus : &minus, j};
  return backend_->gather(columns, plus.precision());
}

template <class Real>
Block BlockAlgebra<Real>::replaced(const Block& block, const std::vector<int>& positions,
                                   const Block& replacements) const {
  std::vector<Column> columns(block.size());
  for (int j = 0; j < block.size(); ++j) columns[j] = {&block, j};
  for (int k = 0; k < replacements.size(); ++k) columns.at(positions.at(k)) = {&replacements, k};
  return backend_->gather(columns, block.precision());
}

template <class Real>
Enclosure BlockAlgebra<Real>::replaced(const Enclosure& x, const std::vector<int>& positions,
                                       const Enclosure& replacements) const {
  Enclosure result(replaced(x.centre, positions, replacements.centre), x.radii);
  for (std::size_t k = 0; k < positions.size(); ++k) result.radii[positions[k]] = replacements.radii.at(k);
  return result;
}

template <class Real>
Block BlockAlgebra<Real>::widened(Block block) const {
  return block.precision() == Precision::full ? std::move(block) : convert(block, Precision::full);
}

template <class Real>
Digest BlockAlgebra<Real>::digest(const Block& block) const {
  Hasher hasher("block");
  for (int j = 0; j < block.size(); ++j) {
    const QuarkField<Real> field = std::move(backend_->export_fields(slice(block, j, 1))[0]);
    hasher.digest(digest_of_sites(backend_->partition(), [&field](Hasher& plane, std::int64_t site) {
      for (int i = 0; i < site_components; ++i) {
        const auto& entry = field[site_components * site + i];
        plane.number(entry.real()).number(entry.imag());
      }
    }));
  }
  return hasher.result();
}

template <class Real>
Block BlockAlgebra<Real>::gamma5(Block block) const {
  backend_->scale_chiralities(block, 1, -1);
  return block;
}

template <class Real>
Block BlockAlgebra<Real>::convert(const Block& block, Precision precision) const {
  std::vector<Column> columns(block.size());
  for (int j = 0; j < block.size(); ++j) columns[j] = {&block, j};
  return backend_->gather(columns, precision);
}

template <class Real>
void BlockAlgebra<Real>::scale(Block& y, const std::vector<Real>& factors) const {
  backend_->combine(factors, y, std::vector<Real>(y.size(), Real(0)), y);
}

template <class Real>
void BlockAlgebra<Real>::add(Block& y, const std::vector<Real>& factors, const Block& x) const {
  backend_->combine(std::vector<Real>(y.size(), Real(1)), y, factors, x);
}

template <class Real>
void BlockAlgebra<Real>::combine(const Real& a, Block& y, const Real& b, const Block& x) const {
  backend_->combine(std::vector<Real>(y.size(), a), y, std::vector<Real>(y.size(), b), x);
}

template <class Real>
Block BlockAlgebra<Real>::times(const Block& basis, const Matrix<Real>& c) const {
  Block result = backend_->zeros(c.columns(), basis.precision());
  backend_->add_product(result, basis, c);
  return result;
}

template <class Real>
std::vector<double> BlockAlgebra<Real>::approx_norms(const Block& block) const {
  std::vector<double> result;
  result.reserve(block.size());
  for (const Real& value : backend_->dots(block, block)) result.push_back(std::sqrt(to_double(value)));
  return result;
}

template <class Real>
std::vector<Real> BlockAlgebra<Real>::approx_normalise(Block& block) const {
  std::vector<Real> lengths;
  std::vector<Real> inverses;
  for (const double norm : approx_norms(block)) {
    lengths.emplace_back(norm);
    inverses.push_back(norm > 0 ? Real(1) / Real(norm) : Real(0));
  }
  scale(block, inverses);
  return lengths;
}

template <class Real>
Matrix<Real> BlockAlgebra<Real>::approx_project_out(const Block& basis, Block& y) const {
  if (basis.size() == 0) return Matrix<Real>(0, y.size());
  Matrix<Real> overlaps = backend_->gram(basis, y);
  backend_->add_product(y, basis, negated(overlaps));
  return overlaps;
}

template <class Real>
Block BlockAlgebra<Real>::approx_orthonormal(Block block, const Block& against) const {
  for (int pass = 0; pass < 4 && block.size() > 0; ++pass) {
    approx_normalise(block);
    approx_project_out(against, block);
    const auto transform = approx_orthonormaliser(backend_->gram(block, block), 1e3 * rounding().unit);
    block = times(block, transform.matrix);
    if (transform.least_eigenvalue > 0.25) break;
  }
  return block;
}

template class BlockAlgebra<CompiledReal>;

}  // namespace epsqcd
