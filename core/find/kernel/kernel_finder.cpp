#include "core/find/kernel/kernel_finder.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/find/kernel/kernel_start.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

constexpr int most_kernel_vectors = 512;
constexpr int most_filter_steps = 80;
constexpr int most_filter_degree = 3000;

int guard_vectors(int size) { return std::max(2, size / 8); }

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
KernelFinder<Real>::KernelFinder(Context<Real>& context, double norm, Block start)
    : context_(&context), norm_(norm), vectors_(std::move(start)) {
  if (vectors_.size() > 0) grow(std::max(vectors_.size(), 8));
}

template <class Real>
void KernelFinder<Real>::grow(int size) {
  const auto most =
      std::min<std::int64_t>(most_kernel_vectors, context_->algebra().dimension(Sector::whole) * 3 / 4);
  require_premise(size_ < most,
                  "the lowest {} eigenvalues of Q show no gap at which to cut; {} of them converged", size_,
                  converged());
  size_ = static_cast<int>(std::min<std::int64_t>((size + 7) / 8 * 8, most));
  steps_since_growth_ = 0;
  rayleigh_ritz();
}

template <class Real>
int KernelFinder<Real>::converged() const {
  const auto open = std::ranges::find_if(errors_, [this](double error) { return error >= 3 * target_; });
  return static_cast<int>(open - errors_.begin());
}

template <class Real>
void KernelFinder<Real>::widen() {
  if (std::exchange(from_lanczos_, false)) vectors_ = {};
  grow(size_ + 8);
  for (int step = 0; step < 2; ++step) filter(0, size_, 0, 1e5);
}

template <class Real>
void KernelFinder<Real>::rayleigh_ritz() {
  const Algebra<Real>& algebra = context_->algebra();
  const Backend<Real>& backend = context_->backend();
  residuals_ = {};
  vectors_ = algebra.approx_orthonormal(std::move(vectors_));
  if (vectors_.size() < size_) {
    const Block fresh =
        algebra.approx_orthonormal(context_->start_vectors(size_ - vectors_.size(), Sector::whole), vectors_);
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

// Multiplies vector j by T_n(Z) / T_n(Z at its Ritz value), as a correction that is linear in its residual.
template <class Real>
void KernelFinder<Real>::filter(int first, int end, int cut, double gain) {
  const double top = norm_ * norm_;
  const double eps = std::clamp(std::max(squares_.back(), 1.05 * squares_[cut]) / top, 1e-9, 0.9);
  const auto z = [&](double square) { return (2 * square / top - 1 - eps) / (1 - eps); };
  const auto rate = [&](double square) { return std::acosh(std::max(-z(square), 1 + 1e-14)); };
  // The block has to stay independent in single precision, also if a mode near zero is still missing.
  const double range = errors_[0] < 1e-3 * squares_.back() ? 16 : 12;
  const double safe = std::min(range / rate(std::max(squares_[0] - errors_[0], 0.0)), 20 / rate(0));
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
  residuals_ = context_->backend().series(series, residuals_, nullptr);
  context_->backend().add_product(vectors_, algebra.convert(residuals_, Precision::full), weights);
  ++steps_since_growth_;
  rayleigh_ritz();
}

// The costs are in applications of Q in low precision, divided by the norm of Q.
template <class Real>
int KernelFinder<Real>::choose_cut(const KernelRequest& request) const {
  int best = request.least;
  double least_cost = std::numeric_limits<double>::infinity();
  for (int cut = request.least; cut <= std::min(request.most, size_ - guard_vectors(size_)); ++cut) {
    const double last = cut == 0 ? 0 : squares_[cut - 1];
    const double sign_cost = 6 * request.sign_applications / std::sqrt(squares_[cut]);
    const double finding_cost =
        cut == 0 ? 0 : 20 * (from_lanczos_ ? cut : size_) / std::sqrt(squares_.back() - last);
    const double certifying_cost = 100 / std::sqrt(squares_[cut] - last);
    const double cost = sign_cost + finding_cost + certifying_cost;
    if (cost < least_cost) {
      least_cost = cost;
      best = cut;
    }
  }
  return best;
}

template <class Real>
bool KernelFinder<Real>::too_narrow(int cut, const KernelRequest& request) const {
  if (request.most > 0 && squares_.back() < std::pow(0.002 * norm_, 2))
    return true;  // all of it is near zero
  // Ritz values that are far from converged crowd together whatever the spectrum is.
  if (steps_since_growth_ < 3 || errors_[std::max(cut - 1, 0)] > 0.03 * squares_[cut]) return false;
  const double last = cut == 0 ? 0 : squares_[cut - 1];
  if (squares_[cut] < 1.004 * last || squares_.back() < 1.15 * last) return true;
  const bool high_degree = squares_[cut] < std::pow(0.02 * norm_, 2);
  return high_degree && request.sign_applications > 0 && request.most > size_ && size_ < 64;
}

template <class Real>
KernelCandidate<Real> KernelFinder<Real>::find(const KernelRequest& request) {
  const bool large = volume(context_->backend().dims()) > 1000;
  const int usual = request.sign_applications > 0 && request.most > 0 ? (large ? 32 : 16) : 8;
  const int size = std::max(usual, request.least + std::max(6, request.least / 2));
  if (size_ == 0) {
    vectors_ = approx_kernel_start(*context_, norm_, size);
    from_lanczos_ = vectors_.size() > 0;
  }
  if (size_ < size) grow(size);
  if (residuals_.size() == 0) rayleigh_ritz();

  const double floor = 2 * context_->algebra().rounding().unit * norm_ * norm_;
  const double target = target_ = std::max(0.1 * request.residual, floor);
  double before = std::numeric_limits<double>::infinity();
  bool partly = false;  // whether the last step left vectors out
  for (int step = 0; step < most_filter_steps; ++step) {
    const int cut = choose_cut(request);
    const double worst = std::accumulate(errors_.begin(), errors_.begin() + cut, 0.0,
                                         [](double a, double b) { return std::max(a, b); });
    context_->report_error("low modes of Q", std::max(worst, cut == 0 ? errors_[0] : 0), target);
    const double gap = squares_[cut] - (cut == 0 ? 0 : squares_[cut - 1]);
    const bool accurate = worst < 3 * target || (worst < 1e3 * floor && worst > 0.5 * before);
    const bool gap_known = errors_[cut] < (cut == 0 ? 0.03 : 0.1) * gap;
    if (too_narrow(cut, request)) {
      grow(size_ + size_ / 2);
    } else if (accurate && gap_known) {
      residuals_ = {};
      return candidate(cut);
    } else {
      require_premise(cut > 0 || request.most > 0 || squares_[0] > 1e-8 * norm_ * norm_,
                      "Q has an eigenvalue below {:.1e}, which takes exact treatment of its low modes",
                      std::sqrt(squares_[0]));
      // The guards rest while they are good enough for the others to converge quickly.
      partly = gap_known && worst < 1e-2 * gap && (!partly || worst < 0.02 * before);
      const int first = partly ? converged() : 0;
      const int end = partly ? std::min(size_, first + (cut - first + 3) / 4 * 4) : size_;
      filter(first, end, cut, gap_known ? std::min(3 * worst / target, 1e5) : 1e5);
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
