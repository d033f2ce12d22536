#include "core/find/solvers/recycled_space.hpp"

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Combinations of W with a squared norm below this would magnify the errors of the images too much.
constexpr double least_independence = 1e-3;
/// Eigenvalues of 1 + H / shift below this are lost in those errors.
constexpr double least_resolved = 3e-4;

/// Limits the memory of a projection.
constexpr int columns_at_once = 24;

template <class Real>
void merge_blocks(const Backend<Real>& backend, std::vector<Block>& blocks) {
  std::vector<Column> columns;
  for (const Block& block : blocks) {
    for (int j = 0; j < block.size(); ++j) columns.push_back({&block, j});
  }
  blocks[0] = backend.gather(columns, blocks[0].precision());
  blocks.resize(1);
}

}  // namespace

template <class Real>
void RecycledSpace<Real>::offer(const Block& fields, const Block& images, const Sectors& sectors,
                                bool many_follow) {
  const auto positive = static_cast<int>(std::ranges::count(sectors, Sector::plus));
  const int columns = std::max(positive, fields.size() - positive);
  if (closed_ || columns > capacity_) return;
  if (offered_ + columns > capacity_) {
    // Directions that are in use stay as they are.
    if (!many_follow || dimension() > 0 || 4 * columns > capacity_) return;
    compress();
  }
  Matrix<Real> packing(fields.size(), columns);
  std::array<int, 2> next{};
  for (int j = 0; j < fields.size(); ++j) packing(j, next[sectors[j] == Sector::minus]++) = Real(1);
  fields_.push_back(algebra_->times(fields, packing));
  images_.push_back(algebra_->times(images, packing));
  offered_ += columns;
}

template <class Real>
std::array<typename RecycledSpace<Real>::Projection, 2> RecycledSpace<Real>::project() {
  const Backend<Real>& backend = algebra_->backend();
  merge_blocks(backend, fields_);
  merge_blocks(backend, images_);
  std::array<Projection, 2> projections;
  for (const Sector sector : {Sector::plus, Sector::minus}) {
    Projection projection{Matrix<Real>(offered_, offered_), Matrix<Real>(offered_, offered_)};
    for (int first = 0; first < offered_; first += columns_at_once) {
      const int count = std::min(columns_at_once, offered_ - first);
      const Block part = algebra_->restricted(algebra_->slice(fields_[0], first, count), sector);
      const Matrix<Real> overlaps = backend.gram(part, fields_[0]);
      const Matrix<Real> chiral = backend.gram(part, images_[0]);
      for (int j = 0; j < offered_; ++j) {
        for (int i = 0; i < count; ++i) {
          projection.overlaps(first + i, j) = overlaps(i, j);
          projection.chiral(first + i, j) = chiral(i, j);
        }
      }
    }
    // In the lower triangle stand the images of the earlier directions, which are the more accurate ones.
    projection.chiral = mirrored(std::move(projection.chiral));
    projections[sector == Sector::minus] = std::move(projection);
  }
  return projections;
}

// On the first columns of W.
template <class Real>
typename RecycledSpace<Real>::Ritz RecycledSpace<Real>::ritz_pairs(const Projection& projection,
                                                                   int columns) {
  const Matrix<Real> basis =
      approx_orthonormaliser(projection.overlaps.part(0, 0, columns, columns), least_independence).matrix;
  const auto pairs = approx_eigensystem(
      product(adjoint(basis), product(projection.chiral.part(0, 0, columns, columns), basis)));
  return {pairs.values, product(basis, pairs.vectors)};
}

// The lowest Ritz vectors, with and without the last block, go on converging almost as if nothing had been
// dropped (Stathopoulos and Orginos, arXiv:0707.0131).
template <class Real>
void RecycledSpace<Real>::compress() {
  const int earlier = offered_ - fields_.back().size();
  const int half = capacity_ / 4;
  const auto projections = project();
  std::array<Matrix<Real>, 2> kept;
  for (int sector = 0; sector < 2; ++sector) {
    const Matrix<Real> now = ritz_pairs(projections[sector], offered_).vectors;
    const Matrix<Real> before = ritz_pairs(projections[sector], earlier).vectors;
    const int low = std::min({half, now.columns(), before.columns()});
    const Matrix<Real> others = now.part(0, low, offered_, now.columns() - low);
    const Matrix<Real> lagging =
        product(projections[sector].overlaps.part(0, 0, offered_, earlier), before.part(0, 0, earlier, low));
    Matrix<Real> steps = product(adjoint(others), lagging);
    steps =
        product(others, product(steps, approx_orthonormaliser(product(adjoint(steps), steps), 1e-10).matrix));
    kept[sector] = Matrix<Real>(offered_, 2 * half);
    for (int i = 0; i < offered_; ++i) {
      for (int j = 0; j < low; ++j) kept[sector](i, j) = now(i, j);
      for (int j = 0; j < steps.columns(); ++j) kept[sector](i, low + j) = steps(i, j);
    }
  }
  for (Block* block : {fields_.data(), images_.data()}) {
    const Block plus = algebra_->restricted(algebra_->times(*block, kept[0]), Sector::plus);
    *block = algebra_->restricted(algebra_->times(*block, kept[1]), Sector::minus);
    algebra_->combine(1, *block, 1, plus);
  }
  offered_ = 2 * half;
}

template <class Real>
void RecycledSpace<Real>::update() {
  if (closed_ || offered_ == ritz_[0].vectors.rows()) return;
  const auto projections = project();
  for (int sector = 0; sector < 2; ++sector) ritz_[sector] = ritz_pairs(projections[sector], offered_);
  closed_ = 2 * offered_ > capacity_;
}

// 1 - W (shift + W^+ H W)^-1 (H W)^+ inverts exactly on the span of W (Tang et al., J. Sci. Comput. 39, 340).
template <class Real>
Block RecycledSpace<Real>::precondition(const Block& block, const Sectors& sectors, double shift) const {
  Block result = algebra_->copy(block);
  if (dimension() == 0) return result;
  Matrix<Real> c = algebra_->backend().gram(images_[0], block);
  for (int j = 0; j < block.size(); ++j) {
    const Ritz& ritz = ritz_[sectors[j] == Sector::minus];
    Matrix<Real> weights = adjoint(product(adjoint(c.part(0, j, c.rows(), 1)), ritz.vectors));
    for (int k = 0; k < weights.rows(); ++k)
      weights(k, 0) *= Real(-1 / std::max(std::abs(shift + to_double(ritz.values[k])), least_resolved));
    weights = product(ritz.vectors, weights);
    for (int i = 0; i < c.rows(); ++i) c(i, j) = weights(i, 0);
  }
  algebra_->backend().add_product(result, fields_[0], c);
  return algebra_->restricted(std::move(result), sectors);
}

template class RecycledSpace<CompiledReal>;

}  // namespace epsqcd
