#include "core/find/kernel/sign_function.hpp"

#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Polynomials are kept for errors in these steps. Finer ones would save under 1% of a high degree.
constexpr int rungs_per_decade = 4;
/// Section 5.3: 5e-7 for each degree in single precision, here in units of the unit roundoff.
constexpr double rounding_per_degree = 5e-7 / 0x1p-24;
/// Below this part of the error of the modes, a higher degree gains nothing.
constexpr double useful_share_of_mode_error = 0.002;
/// Nor does it below so many units of roundoff, which Clenshaw's recursion loses anyway.
constexpr double useful_units = 2e2;
/// An estimate: rounding leaves this many units, divided by the root of eps.
constexpr double typical_rounding_units = 1.5;
/// Rough polynomials have low degrees, so each step of theirs counts.
constexpr int rough_rungs_per_decade = 8;
/// They begin at this part of the edge of the rough modes, in Q^2.
constexpr double rough_edge_share = 0.9;
/// The errors of the rough modes themselves leave about this much.
constexpr double finest_rough_sign = 1e-5;

}  // namespace

template <class Real>
SignFunction<Real>::SignFunction(const Context<Real>& context, const Established<KernelModes<Real>>& modes,
                                 const Established<KernelGap>& gap, std::shared_ptr<const RoughModes> rough)
    : EnclosedSign<Real>(context, modes, gap),
      low_precision_modes_(context.algebra().convert(modes->basis.vectors(), context.search_precision())) {
  if (!rough || rough->vectors.size() <= modes->basis.size() || !(rough->edge < std::pow(gap->norm / 2, 2)))
    return;
  rough_ = std::move(rough);
  exact_in_rough_ = converted_matrix<double>(context.backend().gram(rough_->vectors, low_precision_modes_));
  rough_kernel_ = converted_matrix<double>(
      context.backend().gram(rough_->vectors, context.backend().kernel(rough_->vectors)));
}

template <class Real>
double SignFunction<Real>::approx_rounding(double delta, Precision precision) const {
  const double degree = std::max(std::log(0.41 / delta) / (2.1 * std::sqrt(this->eps())), 1.0);  // eq. (4.6)
  return rounding_per_degree * degree * unit(precision);
}

template <class Real>
double SignFunction<Real>::approx_typical_rounding(Precision precision) const {
  return typical_rounding_units * unit(precision) / std::sqrt(this->eps());
}

template <class Real>
Established<SignPolynomial<Real>> SignFunction<Real>::polynomial_for(double accuracy) const {
  const double useful =
      std::max(useful_share_of_mode_error * this->mode_error(), useful_units * unit(Precision::full));
  const double delta = accuracy > useful ? std::min(accuracy, 1.0) : useful;
  const int rung =
      std::max(rungs_per_decade, static_cast<int>(std::ceil(-rungs_per_decade * std::log10(delta) - 1e-9)));
  if (!ladder_.contains(rung)) {
    const double rung_delta = std::pow(10.0, -1.0 * rung / rungs_per_decade);
    ladder_.emplace(rung, this->bound(sign_polynomial<Real>(this->eps(), rung_delta)));
  }
  return ladder_.at(rung);
}

template <class Real>
SignLevel<Real> SignFunction<Real>::level(double accuracy, Precision precision) const {
  const auto polynomial = polynomial_for(accuracy);
  return {polynomial, precision,
          polynomial->error + rounding_per_degree * (polynomial->degree() + 1) * unit(precision)};
}

template <class Real>
double SignFunction<Real>::search_limit() const {
  const Precision precision = this->context().search_precision();
  return 2 * approx_rounding(approx_rounding(unit(precision), precision), precision);
}

template <class Real>
SignLevel<Real> SignFunction<Real>::level(double accuracy) const {
  if (!(accuracy >= search_limit())) return level(accuracy, Precision::full);
  const Precision precision = this->context().search_precision();
  return level(accuracy - approx_rounding(accuracy, precision), precision);
}

// sign(x) - X P(X^2) is x g(x^2), and W holds eigenvectors of Q^2 alone. So c is g^1/2 (W^+ Q W) g^1/2. The
// exact modes take their own signs, since the search precision cannot tell that of an eigenvalue near zero.
template <class Real>
RoughSign<Real> SignFunction<Real>::rough_sign(double delta) const {
  const double norm = this->gap()->norm;
  const double eps = rough_edge_share * rough_->edge / (norm * norm);
  const auto polynomial = sign_polynomial<double>(eps, delta);
  KernelSeries<Real> series{norm, eps, Table<Real>(polynomial->degree() + 1, 1)};
  for (int k = 0; k <= polynomial->degree(); ++k)
    series.coefficients(k, 0) = polynomial->coefficients[k] / norm;
  const auto lacking = [&](double modulus) {
    const double x = modulus / norm;
    if (x * x >= eps) return 0.0;
    const double angle = std::acosh((1 + eps - 2 * x * x) / (1 - eps));
    double value = 0;
    for (int k = 0; k <= polynomial->degree(); ++k)
      value += polynomial->coefficients[k] * (k % 2 == 0 ? 1 : -1) * std::cosh(k * angle);
    return std::max(1 - x * value, 0.0);
  };

  const int exact = exact_in_rough_.columns();
  Matrix<double> weighted = exact_in_rough_;
  for (int k = 0; k < exact; ++k) {
    const double weight = this->signs()[k] * lacking(std::abs(to_double(this->modes()->values[k])));
    for (int i = 0; i < weighted.rows(); ++i) weighted(i, k) *= weight;
  }
  Matrix<double> correction = product(weighted, adjoint(exact_in_rough_));
  std::vector<double> roots(correction.rows());
  for (int j = exact; j < correction.rows(); ++j) {
    const double modulus = std::max(std::sqrt(std::abs(rough_->squares[j])), this->gap()->edge);
    roots[j] = std::sqrt(lacking(modulus) / modulus);
  }
  for (int j = exact; j < correction.rows(); ++j) {
    for (int i = exact; i < correction.rows(); ++i)
      correction(i, j) += rough_kernel_(i, j) * (roots[i] * roots[j]);
  }
  return {std::move(series), std::move(correction)};
}

template <class Real>
SignLevel<Real> SignFunction<Real>::rough_level(double accuracy) const {
  const Precision precision = this->context().search_precision();
  if (!rough_ || accuracy < finest_rough_sign) return level(accuracy, precision);
  const int rung = std::max(rough_rungs_per_decade / 2,
                            static_cast<int>(std::lround(-rough_rungs_per_decade * std::log10(accuracy))));
  const double delta = std::pow(10.0, -1.0 * rung / rough_rungs_per_decade);
  auto& rough = rough_ladder_[rung];
  if (!rough) rough = std::make_shared<const RoughSign<Real>>(rough_sign(delta));
  return {polynomial_for(1), precision, delta, rough};
}

template <class Real>
Block SignFunction<Real>::approx_apply(const Block& block, const SignLevel<Real>& level) const {
  const Algebra<Real>& algebra = this->context().algebra();
  const Backend<Real>& backend = algebra.backend();
  if (level.rough) {
    const Block x = block.precision() == level.precision ? Block() : algebra.convert(block, level.precision);
    const Block& source = x.size() > 0 ? x : block;
    Block y = backend.kernel(backend.series(level.rough->series, source, nullptr));
    backend.add_product(y, rough_->vectors,
                        rough_product(level.rough->correction, backend.gram(rough_->vectors, source)));
    return x.size() > 0 ? algebra.convert(y, block.precision()) : std::move(y);
  }
  const Block& modes =
      level.precision == Precision::full ? this->modes()->basis.vectors() : low_precision_modes_;
  Block y = algebra.copy(block);
  const auto lengths = algebra.approx_normalise(y);  // so that nothing underflows in low precision
  if (level.precision != y.precision()) y = algebra.convert(y, level.precision);
  Matrix<Real> overlaps = algebra.approx_project_out(modes, y);
  y = backend.kernel(backend.series(level.polynomial->series, y, nullptr));
  algebra.scale(y, std::vector<Real>(y.size(), Real(1) / Real(this->gap()->norm)));
  if (modes.size() > 0) {
    const Matrix<Real> stray = backend.gram(modes, y);
    for (int j = 0; j < y.size(); ++j) {
      for (int i = 0; i < modes.size(); ++i)
        overlaps(i, j) = overlaps(i, j) * Real(this->signs()[i]) - stray(i, j);
    }
    backend.add_product(y, modes, overlaps);
  }
  if (y.precision() != block.precision()) y = algebra.convert(y, block.precision());
  algebra.scale(y, lengths);
  return y;
}

template class SignFunction<CompiledReal>;

}  // namespace epsqcd
