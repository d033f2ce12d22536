#include "core/find/dirac/sector_finder.hpp"

#include <algorithm>

#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Rayleigh-Ritz on more would cost more than the sign function.
constexpr int most_sector_vectors = 512;
/// A search takes some hundred steps at most, so one that needs this many has stalled.
constexpr int most_sector_steps = 20000;
/// Two panels of the fast backend.
constexpr int small_sector_block = 8;
/// Random vectors lie high in the spectrum, where so rough an operator will do.
constexpr double random_vector_accuracy = 0.01;
/// The error of the operator on a search direction, relative to the top of the block,
constexpr double direction_accuracy = 0.03;
/// and at most. A larger one slows the convergence by more than it saves.
constexpr double coarsest_direction = 0.02;
/// An image is recomputed when its error reaches this part of the gradient.
constexpr double stale_drift = 0.5;
/// Its new error is this part of the gradient, so that it lasts for several steps,
constexpr double open_refresh_share = 0.01;
/// or this part for a guard,
constexpr double guard_refresh_share = 0.05;
/// but need not be below this part of the target, or of the old error.
constexpr double least_refresh_share = 0.1;

/// The errors of combinations of columns with independent errors.
template <class Real>
std::vector<double> combined_errors(const std::vector<double>& errors, const Matrix<Real>& c) {
  std::vector<double> result(c.columns());
  for (int j = 0; j < c.columns(); ++j) {
    double squares = 0;
    for (int i = 0; i < c.rows(); ++i) squares += errors[i] * errors[i] * to_double(std::norm(c(i, j)));
    result[j] = std::sqrt(squares);
  }
  return result;
}

/// Orthonormal coefficients of the steps that the `moving` vectors took, orthogonal to the first `size` Ritz
/// vectors.
template <class Real>
Matrix<Real> step_coefficients(const Matrix<Real>& ritz, int size, const std::vector<int>& moving) {
  const int total = ritz.rows();
  Matrix<Real> steps(total, static_cast<int>(moving.size()));
  for (int j = 0; j < steps.columns(); ++j) {
    double squares = 0;
    for (int i = size; i < total; ++i) squares += to_double(std::norm(ritz(i, moving[j])));
    if (!(squares > 0)) continue;
    for (int i = size; i < total; ++i) steps(i, j) = ritz(i, moving[j]) * Real(1 / std::sqrt(squares));
  }
  const Matrix<Real> others = ritz.part(0, size, total, total - size);
  Matrix<Real> c = product(adjoint(others), steps);
  for (int pass = 0; pass < 2; ++pass)
    c = product(c, approx_orthonormaliser(product(adjoint(c), c), 1e-10).matrix);
  return product(others, c);
}

}  // namespace

template <class Real>
double SectorFinder<Real>::approx_error(int j) const {
  double error = gradients_[j];
  double squares = 0;
  for (int next = j + 1; next < size(); ++next) {
    squares += gradients_[next - 1] * gradients_[next - 1];
    const double gap = values_[next] - residual(next) - values_[next - 1];
    if (gap > 0) error = std::min(error, squares / gap);
  }
  return error + drifts_[j];
}

template <class Real>
typename SectorFinder<Real>::Images SectorFinder<Real>::apply(const Dirac<Real>& dirac, const Block& block,
                                                              double accuracy) const {
  const auto op = Dirac<Real>::massless(sector_);
  const double factor = dirac.sensitivity(op);
  const auto level = dirac.sign().level(context_->settings().reduced_degree ? accuracy / factor : 0);
  return {dirac.approx_apply(op, block, level), factor * level.approx_error};
}

template <class Real>
Block SectorFinder<Real>::gradients() const {
  Block result = context_->algebra().copy(images_);
  std::vector<Real> factors = exact_values_;
  for (Real& factor : factors) factor = -factor;
  context_->algebra().add(result, factors, vectors_);
  return result;
}

template <class Real>
void SectorFinder<Real>::rayleigh_ritz(const Block& basis, const Block& images,
                                       const std::vector<double>& errors, const std::vector<int>& moving) {
  const Algebra<Real>& algebra = context_->algebra();
  Matrix<Real> projected = context_->backend().gram(basis, images);
  // Each entry can be had from two images. The better one keeps accurate vectors clear of the others' errors.
  for (int j = 0; j < basis.size(); ++j) {
    projected(j, j).imag(Real(0));
    for (int i = j + 1; i < basis.size(); ++i) {
      if (errors[i] < errors[j]) projected(i, j) = std::conj(projected(j, i));
    }
  }
  const auto ritz = approx_eigensystem(projected);
  const int count = size();
  const Matrix<Real> best = ritz.vectors.part(0, 0, basis.size(), count);
  if (!moving.empty()) {
    const Matrix<Real> steps = step_coefficients(ritz.vectors, count, moving);
    directions_ = algebra.times(basis, steps);
    direction_images_ = algebra.times(images, steps);
    direction_drifts_ = combined_errors(errors, steps);
  }
  images_ = algebra.times(images, best);
  drifts_ = combined_errors(errors, best);
  vectors_ = algebra.times(basis, best);
  exact_values_.assign(ritz.values.begin(), ritz.values.begin() + count);
  values_.resize(count);
  std::transform(exact_values_.begin(), exact_values_.end(), values_.begin(), to_double<Real>);
  gradients_ = algebra.approx_norms(gradients());
}

template <class Real>
void SectorFinder<Real>::refresh(const Dirac<Real>& dirac, double accuracy) {
  const Images images = apply(dirac, vectors_, accuracy);
  if (images.error > 3 * accuracy) floor_ = 2 * images.error;
  rayleigh_ritz(vectors_, images.block, std::vector<double>(size(), images.error), {});
}

template <class Real>
void SectorFinder<Real>::drop_directions() {
  directions_ = {};
  direction_images_ = {};
  direction_drifts_.clear();
}

template <class Real>
void SectorFinder<Real>::shrink() {
  drop_directions();
  images_ = {};
}

template <class Real>
void SectorFinder<Real>::grow(const Dirac<Real>& dirac, int size) {
  const Algebra<Real>& algebra = context_->algebra();
  const auto most = std::min<std::int64_t>(most_sector_vectors, algebra.dimension(sector_) * 3 / 4);
  require_premise(this->size() < most,
                  "the lowest {} eigenvalues of D show no gap at which to cut; {} of them converged",
                  this->size(), converged_);
  if (images_.size() < this->size()) refresh(dirac, std::ranges::min(drifts_));
  const int added = static_cast<int>(std::min<std::int64_t>((size + 3) / 4 * 4, most)) - this->size();
  const Block fresh = algebra.approx_orthonormal(context_->start_vectors(added, sector_), vectors_);
  const Images images = apply(dirac, fresh, random_vector_accuracy);
  std::vector<double> errors = drifts_;
  errors.resize(errors.size() + fresh.size(), images.error);
  vectors_ = algebra.join({&vectors_, &fresh});
  drop_directions();
  rayleigh_ritz(vectors_, algebra.join({&images_, &images.block}), errors, {});
}

template <class Real>
bool SectorFinder<Real>::step(const Dirac<Real>& dirac, const std::vector<double>& targets) {
  const Algebra<Real>& algebra = context_->algebra();
  const int wanted = static_cast<int>(targets.size());
  std::vector<int> moving;
  double needed = 1;  // the accuracy of the images, if they have to be recomputed
  converged_ = wanted;
  bool stale = images_.size() == 0;
  for (int j = 0; j < size(); ++j) {
    const bool open = j < wanted && residual(j) > std::max(targets[j], floor_);
    converged_ -= open ? 1 : 0;
    // Spare lanes cost nothing, so in a small block the finished vectors move on as well.
    if (open || j >= wanted || (size() <= small_sector_block && gradients_[j] > 2 * drifts_[j]))
      moving.push_back(j);
    if (open || j >= wanted) stale = stale || drifts_[j] > stale_drift * std::max(gradients_[j], floor_);
    if (open)
      needed =
          std::min(needed, std::max(open_refresh_share * gradients_[j], least_refresh_share * targets[j]));
    if (open || j >= wanted)
      needed =
          std::min(needed, std::max(guard_refresh_share * gradients_[j], least_refresh_share * drifts_[j]));
  }
  if (converged_ == wanted) return false;
  require_premise(++steps_ < most_sector_steps,
                  "the search for low modes of D stalled at a residual of {:.1e}, with {} of {} converged",
                  residual(wanted - 1), converged_, wanted);
  if (stale) refresh(dirac, needed);

  Block known = algebra.join({&vectors_, &directions_});
  const Block fresh = algebra.approx_orthonormal(algebra.select(gradients(), moving), known);
  known = algebra.join({&known, &fresh});
  const Images images =
      apply(dirac, fresh, std::clamp(direction_accuracy * values_.back(), 1e-6, coarsest_direction));
  std::vector<double> errors = drifts_;
  errors.insert(errors.end(), direction_drifts_.begin(), direction_drifts_.end());
  errors.resize(known.size(), images.error);
  rayleigh_ritz(known, algebra.join({&images_, &direction_images_, &images.block}), errors, moving);
  return true;
}

template <class Real>
void SectorFinder<Real>::converge(const Dirac<Real>& dirac, int count, double target) {
  while (step(dirac, std::vector<double>(count, target))) {
    context_->report_error("low modes of D", residual(count - 1), target);
  }
}

template class SectorFinder<CompiledReal>;

}  // namespace epsqcd
