#include "core/find/dirac/sector_finder.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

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
/// Vectors of the space have residuals of a few per cent, and this accuracy lasts for their first steps.
constexpr double space_vector_accuracy = 2e-3;
/// Saved vectors have been improved, so this accuracy mostly shows that they need no step.
constexpr double saved_vector_accuracy = 2e-5;
/// More accurate images do without the rough modes of Q, whose errors lie just where the low modes of D do.
constexpr double finest_rough_image = 2e-4;
/// A guided search gains a digit in three steps, so one that needs this many has met a mode that the space
/// lacks.
constexpr int most_guided_steps = 60;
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
  const double delta = context_->settings().reduced_degree ? accuracy / factor : 0;
  const auto level =
      guided() && delta >= finest_rough_image ? dirac.sign().rough_level(delta) : dirac.sign().level(delta);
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
void SectorFinder<Real>::refresh(const Dirac<Real>& dirac, const std::vector<int>& columns, double accuracy) {
  const Algebra<Real>& algebra = context_->algebra();
  Images images = apply(dirac, algebra.select(vectors_, columns), accuracy);
  if (images.error > 3 * accuracy) floor_ = 2 * images.error;
  if (images.block.size() < size()) images.block = algebra.replaced(images_, columns, images.block);
  std::vector<double> errors = drifts_;
  for (const int j : columns) errors[j] = images.error;
  rayleigh_ritz(vectors_, images.block, errors, {});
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
}

template <class Real>
void SectorFinder<Real>::distrust_space() {
  if (!std::exchange(trusts_space_, false) || !space_ || space_->size() == 0) return;
  // The images rest on the rough modes of Q, which may be what is wrong.
  for (double& drift : drifts_) drift = std::max(drift, random_vector_accuracy);
  drop_directions();
}

template <class Real>
void SectorFinder<Real>::start_from(const Block& vectors) {
  const Algebra<Real>& algebra = context_->algebra();
  const Block parts = algebra.restricted(algebra.copy(vectors), sector_);
  std::vector<int> inside;
  for (int j = 0; const double norm : algebra.approx_norms(parts)) {
    if (norm > 0.5 && norm < 2 && std::ssize(inside) < most_sector_vectors / 2) inside.push_back(j);
    ++j;
  }
  saved_ = algebra.select(parts, inside);
}

template <class Real>
Stretching SectorFinder<Real>::stretching(int count, double shift) const {
  if (!space_ || space_->size() <= size()) return {};
  const Algebra<Real>& algebra = context_->algebra();
  std::vector<double> values(values_.begin() + count, values_.end());
  for (int k = size(); k < space_->size() && space_->stretch(space_->values(sector_)[k] - shift) > 1; ++k)
    values.push_back(std::max(space_->values(sector_)[k], values_.back()));
  Block rest = space_->vectors(sector_, size(), count + static_cast<int>(values.size()) - size());
  algebra.approx_project_out(vectors_, rest);
  // The inverse root moves each vector as little as possible.
  const auto inverse = approx_inverse(algebra.backend().gram(rest, rest), 0.25, true);
  rest = inverse.least_eigenvalue > 0.25 ? algebra.times(rest, inverse.matrix) : Block();
  const Block own = algebra.slice(vectors_, count, size() - count);
  Stretching result{algebra.join({&own, &rest}), {}};
  for (int k = 0; k < result.vectors.size(); ++k)
    result.factors.push_back(std::sqrt(space_->stretch(values[k] - shift)));
  return result;
}

template <class Real>
void SectorFinder<Real>::reserve(const Dirac<Real>& dirac, int modes) {
  if (saved_.size() > 0)
    add(dirac, context_->algebra().approx_orthonormal(std::exchange(saved_, {})), saved_vector_accuracy);
  // Without a guide, convergence rests on the distance to the top of the block.
  const int unguided = std::max(small_sector_block, modes + std::max(4, modes / 2));
  const bool from_space = guided() && modes < space_->size();
  if (size() < (from_space ? modes : unguided)) grow(dirac, from_space ? modes : unguided);
}

template <class Real>
void SectorFinder<Real>::grow(const Dirac<Real>& dirac, int size) {
  const Algebra<Real>& algebra = context_->algebra();
  const auto most = std::min<std::int64_t>(most_sector_vectors, algebra.dimension(sector_) * 3 / 4);
  require_premise(this->size() < most,
                  "the lowest {} eigenvalues of D show no gap at which to cut; {} of them converged",
                  this->size(), converged_);
  const bool from_space = guided() && size < space_->size();
  const int added =
      static_cast<int>(std::min<std::int64_t>(from_space ? size : (size + 3) / 4 * 4, most)) - this->size();
  if (!from_space && guided()) distrust_space();
  Block fresh =
      from_space ? space_->vectors(sector_, this->size(), added) : context_->start_vectors(added, sector_);
  add(dirac, algebra.approx_orthonormal(std::move(fresh), vectors_),
      from_space ? space_vector_accuracy : random_vector_accuracy);
}

template <class Real>
void SectorFinder<Real>::add(const Dirac<Real>& dirac, const Block& fresh, double accuracy) {
  const Algebra<Real>& algebra = context_->algebra();
  const Images images = apply(dirac, fresh, accuracy);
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
  std::vector<int> stale;
  double needed = 1;  // the accuracy of the images, if they have to be recomputed
  converged_ = wanted;
  for (int j = 0; j < size(); ++j) {
    const bool open = j < wanted && residual(j) > std::max(targets[j], floor_);
    const bool guard = j >= wanted && !guided();
    converged_ -= open ? 1 : 0;
    // Spare lanes cost nothing, so in a small block the finished vectors move on as well.
    if (open || guard || (!guided() && size() <= small_sector_block && gradients_[j] > 2 * drifts_[j]))
      moving.push_back(j);
    if (!open && !guard) continue;
    const bool is_stale = drifts_[j] > stale_drift * std::max(gradients_[j], floor_);
    if (is_stale) stale.push_back(j);
    if (guided() && !is_stale) continue;
    if (open)
      needed =
          std::min(needed, std::max(open_refresh_share * gradients_[j], least_refresh_share * targets[j]));
    needed =
        std::min(needed, std::max(guard_refresh_share * gradients_[j], least_refresh_share * drifts_[j]));
  }
  guided_steps_ = converged_ == wanted ? 0 : guided_steps_ + 1;
  if (converged_ == wanted) return false;
  require_premise(++steps_ < most_sector_steps,
                  "the search for low modes of D stalled at a residual of {:.1e}, with {} of {} converged",
                  residual(wanted - 1), converged_, wanted);
  if (guided() && guided_steps_ > most_guided_steps) {
    distrust_space();
    reserve(dirac, wanted);
    return true;
  }
  if (!stale.empty()) {
    if (!guided()) {
      stale.resize(size());
      std::iota(stale.begin(), stale.end(), 0);
    }
    refresh(dirac, stale, needed);
    if (guided()) return true;  // the vectors may prove good enough
  }

  Block fresh = algebra.select(gradients(), moving);
  double reach = values_.back();  // the directions lie above this
  if (guided()) {
    std::vector<double> shifts;
    shifts.reserve(moving.size());
    for (const int j : moving) shifts.push_back(values_[j]);
    algebra.approx_normalise(fresh);
    fresh = space_->precondition(fresh, Sectors(moving.size(), sector_), shifts, {size(), size()});
    reach = std::max(reach, space_->edge());
  }
  Block known = algebra.join({&vectors_, &directions_});
  fresh = algebra.approx_orthonormal(std::move(fresh), known);
  known = algebra.join({&known, &fresh});
  const Images images = apply(dirac, fresh, std::clamp(direction_accuracy * reach, 1e-6, coarsest_direction));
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

template <class Real>
void SectorFinder<Real>::sharpen(const Dirac<Real>& dirac, int count, double accuracy) {
  std::vector<int> stale;
  for (int j = 0; j < count; ++j) {
    if (drifts_[j] > std::max(accuracy, floor_)) stale.push_back(j);
  }
  if (!stale.empty()) refresh(dirac, stale, accuracy);
}

template class SectorFinder<CompiledReal>;

}  // namespace epsqcd
