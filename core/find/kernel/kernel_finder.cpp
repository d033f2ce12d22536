#include "core/find/kernel/kernel_finder.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/find/column_limits.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// Rayleigh-Ritz on more would cost more than the filter.
constexpr int most_kernel_vectors = 512;
/// A search takes about ten steps, so one that needs this many has stalled.
constexpr int most_filter_steps = 80;
/// Keeps the steps short enough for progress reports and for the rounding of single precision.
constexpr int most_filter_degree = 3000;
/// Blocks grow in whole panels of the fast backend.
constexpr int kernel_block_step = 8;
/// Above this many sites, a sign function gains from a block of 32 vectors, and below from one of 16.
constexpr int large_lattice_sites = 1000;
/// What one step can gain before the rounding of single precision takes over.
constexpr double step_gain = 1e5;
/// The damped interval begins at least this factor above the cut, in Q^2, so that the cut gains something.
constexpr double least_filter_width = 1.05;
/// The logarithm of the most that a step may lift the lowest vector over the others, before
constexpr double cautious_range = 12;
/// and after its residual is below `settled_residual` of the top of the block,
constexpr double settled_range = 16;
/// and of the most that it may lift an eigenvalue at zero. More would make the block dependent.
constexpr double unseen_range = 20;
constexpr double settled_residual = 1e-3;
/// If the whole block lies below this part of the norm, no polynomial can begin at its top.
constexpr double near_zero_block = 0.002;
/// Below this part of the norm the degree is so high that more modes pay, up to a block of 64.
constexpr double costly_gap = 0.02;
/// In Q^2, a narrower gap at the cut takes too long to certify,
constexpr double narrowest_cut = 1.004;
/// and a narrower one to the top of the block too long to converge.
constexpr double narrowest_block = 1.15;
/// A Ritz value of Q^2 with a larger relative residual says little about the spectrum.
constexpr double trusted_ritz_error = 0.03;
/// The next value has to be known to this part of the gap, since the edge is placed between them.
constexpr double known_gap_error = 0.1;
/// The guards rest once the residuals are below this part of the gap,
constexpr double resting_error = 1e-2;
/// and as long as each step without them gains this factor.
constexpr double resting_gain = 0.02;
/// The aim for a residual of Q^2, in units of that asked of Q, which is the former over about 0.3.
constexpr double target_share = 0.1;
/// A residual within this factor of its aim is not worth another step.
constexpr double target_tolerance = 3;
/// Within this factor of the unit roundoff, a step that does not halve the residual has met rounding.
constexpr double rounding_reach = 1e3;

/// Rough modes that lie closer to a vector than this part of their edge are taken to lie so far.
constexpr double least_rough_distance = 1e-3;
/// A guarded search takes about five steps. If it needs this many, the rough modes are no good.
constexpr int most_guarded_steps = 15;

/// Vectors at the top of a block that only speed up the others.
int guard_vectors(int size) { return std::max(2, size / 8); }

/// The block that finds this many modes quickly: convergence rests on the distance to its top.
int kernel_block_for(int modes) { return modes + std::max(6, modes / 2); }

/// The series of (T_n(z) / T_n(w) - 1) / (z - w) in the T_k(z), which is 2 U_{n-1-k}(w) / T_n(w), halved at k
/// = 0.
std::vector<double> filter_quotient(int n, double w) {
  std::vector<double> second_kind{1, 2 * w};
  for (int k = 2; k <= n; ++k) second_kind.push_back(2 * w * second_kind[k - 1] - second_kind[k - 2]);
  const double first_kind = second_kind[n] - w * second_kind[n - 1];
  std::vector<double> series(n);
  for (int k = 0; k < n; ++k) series[k] = (k == 0 ? 1 : 2) * second_kind[n - 1 - k] / first_kind;
  return series;
}

}  // namespace

template <class Real>
KernelFinder<Real>::KernelFinder(Context<Real>& context, double norm, KernelStart start)
    : context_(&context),
      norm_(norm),
      rough_(std::make_shared<const RoughModes>(std::move(start.rough))),
      vectors_(std::move(start.vectors)) {
  if (vectors_.size() > 0) grow(std::max(vectors_.size(), kernel_block_step));
}

template <class Real>
void KernelFinder<Real>::grow(int size) {
  const auto most =
      std::min<std::int64_t>(most_kernel_vectors, context_->algebra().dimension(Sector::whole) * 3 / 4);
  require_premise(size_ < most,
                  "the lowest {} eigenvalues of Q show no gap at which to cut; {} of them converged", size_,
                  converged());
  size_ = static_cast<int>(std::min<std::int64_t>(
      size < rough_->vectors.size() ? size
                                    : (size + kernel_block_step - 1) / kernel_block_step * kernel_block_step,
      most));
  steps_since_growth_ = 0;
  rayleigh_ritz();
}

template <class Real>
Block KernelFinder<Real>::guards(int modes) const {
  const Algebra<Real>& algebra = context_->algebra();
  const Block own = algebra.slice(vectors_, modes, std::max(vectors_.size() - modes, 0));
  const int end = std::min(kernel_block_for(modes), rough_->vectors.size());
  const Block more = end > size_ ? algebra.slice(rough_->vectors, size_, end - size_) : Block();
  return algebra.join({&own, &more});
}

template <class Real>
int KernelFinder<Real>::converged() const {
  const auto open =
      std::ranges::find_if(errors_, [this](double error) { return error >= target_tolerance * target_; });
  return static_cast<int>(open - errors_.begin());
}

template <class Real>
void KernelFinder<Real>::widen() {
  if (std::exchange(rough_, std::make_shared<const RoughModes>())->vectors.size() > 0) vectors_ = {};
  grow(size_ + kernel_block_step);
  for (int step = 0; step < 2; ++step) filter(0, size_, 0, step_gain);
}

template <class Real>
void KernelFinder<Real>::rayleigh_ritz() {
  const Algebra<Real>& algebra = context_->algebra();
  const Backend<Real>& backend = context_->backend();
  residuals_ = {};
  vectors_ = algebra.approx_orthonormal(std::move(vectors_));
  // Saved vectors may hold the next rough modes already. Random ones then fill the block.
  for (const bool from_rough : {guarded(), false}) {
    const int missing = size_ - vectors_.size();
    if (missing <= 0) break;
    const Block fresh = algebra.approx_orthonormal(
        from_rough ? algebra.widened(algebra.slice(rough_->vectors, vectors_.size(), missing))
                   : context_->start_vectors(missing, Sector::whole),
        vectors_);
    vectors_ = algebra.join({&vectors_, &fresh});
  }
  require_premise(vectors_.size() >= size_, "the search for low modes of Q lost its basis");
  Block image = backend.kernel(vectors_);
  const auto ritz = approx_eigensystem(backend.gram(image, image));
  image = {};
  vectors_ = algebra.times(vectors_, ritz.vectors.part(0, 0, vectors_.size(), size_));
  Block residuals = backend.kernel(backend.kernel(vectors_));
  std::vector<Real> shifts(size_);
  for (int j = 0; j < size_; ++j) shifts[j] = -ritz.values[j];
  algebra.add(residuals, shifts, vectors_);
  const auto lengths = algebra.approx_normalise(residuals);
  residuals_ = algebra.convert(residuals, context_->search_precision());
  squares_.resize(size_);
  errors_.resize(size_);
  for (int j = 0; j < size_; ++j) {
    squares_[j] = std::max(to_double(ritz.values[j]), 0.0);
    errors_[j] = to_double(lengths[j]);
  }
}

template <class Real>
Block KernelFinder<Real>::correct_along_rough(int first) {
  const Algebra<Real>& algebra = context_->algebra();
  const Backend<Real>& backend = context_->backend();
  Matrix<Real> c = backend.gram(rough_->vectors, residuals_);
  std::vector<Real> shifts;
  for (int j = 0; j < c.columns(); ++j) {
    const double square = squares_[first + j];
    for (int k = 0; k < c.rows(); ++k)
      c(k, j) *= Real(
          k < size_ ? 0 : -1 / std::max(rough_->squares[k] - square, least_rough_distance * rough_->edge));
    shifts.emplace_back(-square);
  }
  Block correction = algebra.times(rough_->vectors, c);
  algebra.combine(1, residuals_, 1, backend.kernel(backend.kernel(correction)));
  algebra.add(residuals_, shifts, correction);
  return correction;
}

// An error along a close neighbour hardly shows in the residual of Q^2. But if that neighbour has the other
// sign, all of the error enters the sign function.
template <class Real>
void KernelFinder<Real>::polish(int cut) {
  const Algebra<Real>& algebra = context_->algebra();
  residuals_ = algebra.slice(residuals_, 0, cut);
  Matrix<Real> weights(cut, size_);
  for (int j = 0; j < cut; ++j) weights(j, j) = Real(errors_[j]);
  context_->backend().add_product(vectors_, algebra.widened(correct_along_rough(0)), weights);
  rayleigh_ritz();
}

// Multiplies vector j by T_n(Z) / T_n(Z at its Ritz value), as a correction that is linear in its residual.
template <class Real>
void KernelFinder<Real>::filter(int first, int end, int cut, double gain) {
  const double top = norm_ * norm_;
  const double eps = std::clamp(std::max(damped_from(), least_filter_width * squares_[cut]) / top, 1e-9, 0.9);
  const auto z = [&](double square) { return (2 * square / top - 1 - eps) / (1 - eps); };
  const auto rate = [&](double square) { return std::acosh(std::max(-z(square), 1 + 1e-14)); };
  // The block has to stay independent in single precision, also if a mode near zero is still missing.
  const double range = errors_[0] < settled_residual * squares_.back() ? settled_range : cautious_range;
  const double safe = std::min(range / rate(std::max(squares_[0] - errors_[0], 0.0)), unseen_range / rate(0));
  const double enough = std::log(2 * gain) / rate(squares_[std::max(cut - 1, 0)]);
  const int degree = static_cast<int>(std::clamp(std::min(safe, enough) + 1, 4.0, 1.0 * most_filter_degree));

  KernelSeries<Real> series{norm_, eps, Table<Real>(degree, end - first)};
  Matrix<Real> weights(end - first, size_);
  for (int j = first; j < end; ++j) {
    const auto quotient = filter_quotient(degree, std::min(z(squares_[j]), -1.0));
    for (int k = 0; k < degree; ++k) series.coefficients(k, j - first) = quotient[k];
    weights(j - first, j) = Real(2 * errors_[j] / (top * (1 - eps)));
  }
  const Algebra<Real>& algebra = context_->algebra();
  residuals_ = algebra.slice(residuals_, first, end - first);
  // Lanczos has left no error along the rough modes.
  const Block along = guarded() && steps_since_growth_ > 0 ? correct_along_rough(first) : Block();
  residuals_ = context_->backend().series(series, residuals_, nullptr);
  if (along.size() > 0) algebra.combine(1, residuals_, Real(top * (1 - eps) / 2), along);
  context_->backend().add_product(vectors_, algebra.convert(residuals_, Precision::full), weights);
  ++steps_since_growth_;
  rayleigh_ritz();
}

template <class Real>
int KernelFinder<Real>::choose_cut(const KernelRequest& request) const {
  if (guarded()) return cheapest_cut(request, squares_, size_ - 1, damped_from(), 0);
  return cheapest_cut(request, squares_, size_ - guard_vectors(size_), damped_from(), size_);
}

template <class Real>
bool KernelFinder<Real>::too_narrow(int cut, const KernelRequest& request) const {
  if (request.most > 0 && damped_from() < std::pow(near_zero_block * norm_, 2))
    return true;  // all of it is near zero
  // Ritz values that are far from converged crowd together whatever the spectrum is.
  if (steps_since_growth_ < 3 || errors_[std::max(cut - 1, 0)] > trusted_ritz_error * squares_[cut])
    return false;
  const double last = cut == 0 ? 0 : squares_[cut - 1];
  if (squares_[cut] < narrowest_cut * last || damped_from() < narrowest_block * last) return true;
  const bool high_degree = squares_[cut] < std::pow(costly_gap * norm_, 2);
  return high_degree && !guarded() && request.sign_applications > 0 && request.most > size_ && size_ < 64;
}

template <class Real>
void KernelFinder<Real>::start(const KernelRequest& request) {
  const auto sites = static_cast<double>(volume(context_->backend().dims()));
  const bool for_sign = request.sign_applications > 0 && request.most > 0;
  const int size = std::max(for_sign ? (sites > large_lattice_sites ? 32 : 16) : kernel_block_step,
                            kernel_block_for(request.least));
  if (size_ == 0 && rough_->vectors.size() == 0) {
    const int paying = for_sign ? paying_rough_modes(*context_, norm_, request.sign_applications) : 0;
    const int count = std::max(paying, 2 * kernel_block_for(request.least));
    if (count <= 2 * column_limits(context_->settings().low_memory).rough_kernel)
      rough_ = std::make_shared<const RoughModes>(find_rough_modes(*context_, norm_, count));
  }
  const int most = 2 * rough_->vectors.size() / 3;
  const int needed =
      most > request.least ? cheapest_cut(request, rough_->squares, most, rough_->edge, 0) + 1 : size;
  if (size_ < needed) grow(needed);
}

template <class Real>
KernelCandidate<Real> KernelFinder<Real>::find(const KernelRequest& request) {
  start(request);
  if (residuals_.size() == 0) rayleigh_ritz();

  const double floor = 2 * context_->algebra().rounding().unit * norm_ * norm_;
  const double target = target_ = std::max(target_share * request.residual, floor);
  double before = std::numeric_limits<double>::infinity();
  bool partly = false;  // whether the last step left vectors out
  for (int step = 0; step < most_filter_steps; ++step) {
    const int cut = choose_cut(request);
    const double worst = std::accumulate(errors_.begin(), errors_.begin() + cut, 0.0,
                                         [](double a, double b) { return std::max(a, b); });
    context_->report_error("low modes of Q", std::max(worst, cut == 0 ? errors_[0] : 0), target);
    const double gap = squares_[cut] - (cut == 0 ? 0 : squares_[cut - 1]);
    const bool accurate =
        worst < target_tolerance * target || (worst < rounding_reach * floor && worst > 0.5 * before);
    const bool gap_known = errors_[cut] < (cut == 0 ? trusted_ritz_error : known_gap_error) * gap;
    if (guarded() && step == most_guarded_steps) {
      rough_ = std::make_shared<const RoughModes>();
      grow(kernel_block_for(size_));
    } else if (too_narrow(cut, request)) {
      grow(size_ + size_ / 2);
    } else if (accurate && gap_known) {
      if (guarded() && cut > 0 && step > 0) polish(cut);
      residuals_ = {};
      return candidate(cut);
    } else {
      require_premise(cut > 0 || request.most > 0 || squares_[0] > 1e-8 * norm_ * norm_,
                      "Q has an eigenvalue below {:.1e}, which takes exact treatment of its low modes",
                      std::sqrt(squares_[0]));
      // The guards rest while they are good enough for the others to converge quickly.
      partly = gap_known &&
               (guarded() || (worst < resting_error * gap && (!partly || worst < resting_gain * before)));
      const int first = partly ? converged() : 0;
      const int end = partly ? cut : size_;
      filter(first, end, cut, gap_known ? std::min(target_tolerance * worst / target, step_gain) : step_gain);
    }
    before = worst;
  }
  throw Undecided(
      fmt::format("the search for low modes of Q stalled at a residual of {:.1e}, with {} of {} converged",
                  before, std::min(converged(), choose_cut(request)), choose_cut(request)));
}

template <class Real>
KernelCandidate<Real> KernelFinder<Real>::candidate(int cut) const {
  const Algebra<Real>& algebra = context_->algebra();
  const Block low = algebra.slice(vectors_, 0, cut);
  const auto ritz = approx_eigensystem(context_->backend().gram(low, context_->backend().kernel(low)));
  std::vector<int> order(cut);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&ritz](int a, int b) {
    using std::abs;
    return abs(ritz.values[a]) < abs(ritz.values[b]);
  });
  KernelCandidate<Real> result{
      algebra.select(algebra.times(low, ritz.vectors), order), {}, std::sqrt(squares_[cut] - errors_[cut])};
  for (const int j : order) result.values.push_back(ritz.values[j]);
  return result;
}

template class KernelFinder<CompiledReal>;

}  // namespace epsqcd
