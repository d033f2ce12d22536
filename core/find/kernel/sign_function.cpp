#include "core/find/kernel/sign_function.hpp"

#include "core/find/polynomial/sign_polynomial.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Polynomials are kept for errors in these steps. Finer ones would save under 1% of a high degree.
constexpr int rungs_per_decade = 4;
/// Section 5.3: 5e-7 for each degree in single precision, here in units of the unit roundoff.
constexpr double rounding_per_degree = 5e-7 / 0x1p-24;
/// Below this part of the error of the modes, a higher degree gains nothing.
constexpr double useful_share_of_mode_error = 0.02;
/// Nor does it below so many units of roundoff, which Clenshaw's recursion loses anyway.
constexpr double useful_units = 1e3;
/// An estimate: rounding leaves this many units, divided by the root of eps.
constexpr double typical_rounding_units = 1.5;

}  // namespace

template <class Real>
SignFunction<Real>::SignFunction(const Context<Real>& context, const Established<KernelModes<Real>>& modes,
                                 const Established<KernelGap>& gap)
    : EnclosedSign<Real>(context, modes, gap),
      low_precision_modes_(context.algebra().convert(modes->basis.vectors(), context.search_precision())) {}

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

template <class Real>
Block SignFunction<Real>::approx_apply(const Block& block, const SignLevel<Real>& level) const {
  const Algebra<Real>& algebra = this->context().algebra();
  const Backend<Real>& backend = algebra.backend();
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
