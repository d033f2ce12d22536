#include "core/find/lanczos.hpp"

#include <algorithm>
#include <utility>

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// New vectors are gathered in pieces of so many columns. Wider ones are quicker to project on, but are
/// copied more often.
constexpr int lanczos_piece = 24;
/// Directions with less of a squared norm after a step are noise: the Krylov space has ended.
constexpr double exhausted_direction = 1e-8;
/// With more, normalising leaves the block orthogonal to the basis, to the few digits that matter here.
constexpr double sound_direction = 1e-3;
/// The length of the random vectors that replace exhausted directions.
constexpr double fresh_direction = 0.1;

}  // namespace

template <class Real>
Lanczos<Real>::Lanczos(Context<Real>& context, Sectors parts, int width)
    : context_(&context), parts_(std::move(parts)), width_(width), basis_(1), values_(parts_.size()) {
  for (const Sector part : parts_) sectors_.insert(sectors_.end(), width, part);
}

template <class Real>
void Lanczos<Real>::adopt(Block columns, const std::vector<std::vector<double>>& values) {
  basis_.front() = std::move(columns);
  values_ = values;
  next_ = {};
}

template <class Real>
Matrix<Real> Lanczos<Real>::project_out(const Block& piece) {
  Matrix<Real> overlaps = context_->algebra().approx_project_out(piece, next_);
  if (parts_.size() > 1) next_ = context_->algebra().restricted(std::move(next_), sectors_);
  return overlaps;
}

template <class Real>
void Lanczos<Real>::start_from(const Block& fields) {
  const Algebra<Real>& algebra = context_->algebra();
  next_ = algebra.convert(fields, context_->search_precision());
  if (parts_.size() > 1) next_ = algebra.restricted(std::move(next_), sectors_);
  for (int pass = 0; pass < 2; ++pass) {
    algebra.approx_normalise(next_);
    project_out(basis_.front());
  }
}

template <class Real>
void Lanczos<Real>::orthonormalise_next() {
  const Algebra<Real>& algebra = context_->algebra();
  for (int pass = 0; pass < 4; ++pass) {
    const auto inverse = approx_inverse(algebra.backend().gram(next_, next_), exhausted_direction, true);
    next_ = algebra.times(next_, inverse.matrix);
    if (inverse.least_eigenvalue > sound_direction) return;
    if (inverse.least_eigenvalue <= exhausted_direction) {
      Block noise = algebra.convert(context_->start_vectors(next_.size(), Sector::whole), next_.precision());
      if (parts_.size() > 1) noise = algebra.restricted(std::move(noise), sectors_);
      algebra.approx_normalise(noise);
      algebra.combine(1, next_, Real(fresh_direction), noise);
    }
    for (const Block& piece : basis_) project_out(piece);
  }
}

template <class Real>
void Lanczos<Real>::step(const Operator& op, int first, std::vector<Matrix<double>>& projected) {
  const Algebra<Real>& algebra = context_->algebra();
  orthonormalise_next();
  Block packed = algebra.slice(next_, 0, width_);
  if (parts_.size() > 1) algebra.combine(1, packed, 1, algebra.slice(next_, width_, width_));
  next_ = op(next_, sectors_);

  const auto remove = [&](const Block& piece, int offset) {
    const Matrix<double> overlaps = converted_matrix<double>(project_out(piece));
    for (int j = 0; j < next_.size(); ++j) {
      for (int i = 0; i < piece.size(); ++i)
        projected[j / width_](first + j % width_, offset + i) += std::conj(overlaps(i, j));
    }
  };
  // The large overlaps go first, so that one pass over the whole basis is enough.
  remove(packed, first);
  remove(basis_.back(), first - basis_.back().size());
  if (basis_.size() > 1 && basis_.back().size() + width_ <= lanczos_piece) {
    std::vector<Column> columns;
    for (const Block* block : {&basis_.back(), &packed}) {
      for (int j = 0; j < block->size(); ++j) columns.push_back({block, j});
    }
    basis_.back() = algebra.backend().gather(columns, packed.precision());
  } else {
    basis_.push_back(std::move(packed));
  }
  int offset = 0;
  for (const Block& piece : basis_) remove(piece, std::exchange(offset, offset + piece.size()));
}

template <class Real>
void Lanczos<Real>::restart(const std::vector<Matrix<double>>& projected, const Choice& choose) {
  const Algebra<Real>& algebra = context_->algebra();
  const int total = projected.front().rows();
  const auto couplings = converted_matrix<double>(algebra.backend().gram(next_, next_));
  std::vector<Matrix<double>> vectors;
  std::vector<Ritz> pairs(parts_.size());
  for (int part = 0; part < std::ssize(parts_); ++part) {
    auto system = approx_eigensystem(projected[part]);
    // Only the last block leads out of the basis.
    const Matrix<double> last = system.vectors.part(total - width_, 0, width_, total);
    const Matrix<double> coupled =
        product(couplings.part(part * width_, part * width_, width_, width_), last);
    for (int k = 0; k < total; ++k) {
      double square = 0;
      for (int i = 0; i < width_; ++i) square += (std::conj(last(i, k)) * coupled(i, k)).real();
      pairs[part].values.push_back(system.values[k]);
      pairs[part].residuals.push_back(std::sqrt(std::abs(square)));
    }
    vectors.push_back(std::move(system.vectors));
  }

  const int keep = choose(pairs);
  Block kept;
  for (int part = 0; part < std::ssize(parts_); ++part) {
    Block mixed = algebra.backend().zeros(keep, next_.precision());
    int offset = 0;
    for (const Block& piece : basis_) {
      algebra.backend().add_product(
          mixed, piece, converted_matrix<Real>(vectors[part].part(offset, 0, piece.size(), keep)));
      offset += piece.size();
    }
    mixed = algebra.restricted(std::move(mixed), parts_[part]);
    if (part > 0) algebra.combine(1, mixed, 1, kept);
    kept = std::move(mixed);
    values_[part].assign(pairs[part].values.begin(), pairs[part].values.begin() + keep);
  }
  basis_.resize(1);
  basis_.front() = std::move(kept);
}

template <class Real>
void Lanczos<Real>::round(const Operator& op, int steps, const Choice& choose) {
  const int kept = size();
  std::vector<Matrix<double>> projected(parts_.size(),
                                        Matrix<double>(kept + steps * width_, kept + steps * width_));
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    for (int k = 0; k < kept; ++k) projected[part](k, k) = values_[part][k];
  }
  for (int done = 0; done < steps; ++done) step(op, kept + done * width_, projected);
  restart(projected, choose);
}

template class Lanczos<CompiledReal>;

}  // namespace epsqcd
