#include "core/certify/kernel/sign.hpp"

#include "core/certify/kernel/chebyshev_growth.hpp"
#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
EnclosedSign<Real>::EnclosedSign(const Context<Real>& context, Established<KernelModes<Real>> modes,
                                 const Established<KernelGap>& gap)
    : context_(&context),
      modes_(std::move(modes)),
      gap_(gap),
      projector_error_(bound_projector_error(modes_, gap)) {
  for (const Real& value : modes_->values) signs_.push_back(value > 0 ? 1 : -1);
}

template <class Real>
double EnclosedSign<Real>::eps() const {
  return square(Interval(gap_->edge) / gap_->norm).lower();
}

template <class Real>
double EnclosedSign<Real>::mode_error() const {
  const Basis& basis = modes_->basis;
  return (2 * basis.norm() * projector_error_->flip + square(basis.norm()) * basis.defect()).upper();
}

template <class Real>
auto EnclosedSign<Real>::bound(const Established<MinmaxPolynomial<Real>>& polynomial) const -> Polynomial {
  require_premise(polynomial->eps <= eps(), "the polynomial's interval does not cover the spectrum of Q");
  const int degree = polynomial->degree();
  SignPolynomial<Real> result{
      {gap_->norm, polynomial->eps, Table<Real>(degree + 1, 1)}, modes_->digest, polynomial->delta_upper};
  // Eigenvalues below the polynomial's interval belong to low modes, and 1 - V V^+ leaves at most `leak` of
  // those.
  const Interval leak = Interval(projector_error_->tilt) + modes_->basis.defect();
  const auto powers = powers_of(chebyshev_growth(polynomial->eps, 0), degree);
  const Interval root = sqrt(Interval(polynomial->eps));
  Interval inside = 0;  // bounds |x P(x^2)| for x^2 < eps
  for (int k = 0; k <= degree; ++k) {
    result.series.coefficients(k, 0) = polynomial->coefficients[k];
    inside += root * powers[k] * abs(Interval::around(polynomial->coefficients[k]));
    result.step_weights.push_back((1 + leak * root * powers[k]).upper());
  }
  result.error = (Interval(result.delta) + mode_error() + (1 + inside) * square(leak)).upper();
  result.norm = (1 + Interval(result.delta) + inside * leak).upper();
  return Seal::on(std::move(result));
}

template <class Real>
Enclosure EnclosedSign<Real>::apply_approximation(const Enclosure& x, const Polynomial& polynomial) const {
  require_premise(polynomial->modes == modes_->digest, "a polynomial was bounded for other low modes of Q");
  const Algebra<Real>& algebra = context_->algebra();
  const Basis& basis = modes_->basis;
  Enclosure rest = algebra.project_out(basis, Enclosure(algebra.copy(x.centre)));
  Table<double> step_errors;
  // From here on the radii hold only the errors made after the series; those before are added at the end.
  Enclosure y(context_->backend().series(polynomial->series, rest.centre, &step_errors));
  rest.centre = {};
  y = algebra.kernel(y);
  const Enclosure centre(algebra.copy(x.centre));
  const double norm = polynomial->series.norm;
  // One unit covers the rounding of the inverse, and the second that of its bound.
  const Bounded<Real> inverse_norm{Real(1) / Real(norm), 2 * algebra.rounding().unit / norm};
  y = algebra.project_out(basis, algebra.sum(inverse_norm, std::move(y), {0}, centre));
  y = algebra.add_projection(std::move(y), basis, signs_, centre);

  for (int j = 0; j < x.centre.size(); ++j) {
    Interval radius = Interval(y.radii[j]) + Interval(polynomial->norm) * rest.radii[j];
    for (int k = 0; k <= polynomial->degree(); ++k)
      radius += Interval(polynomial->step_weights[k]) * step_errors(k, j);
    y.radii[j] = (radius + (1 + Interval(polynomial->error)) * x.radii[j]).upper();
  }
  return y;
}

template <class Real>
Enclosure EnclosedSign<Real>::apply(const Enclosure& x, const Polynomial& polynomial) const {
  Enclosure y = apply_approximation(x, polynomial);
  const auto norms = context_->algebra().upper_norms(x);
  for (int j = 0; j < x.centre.size(); ++j)
    y.radii[j] = (y.radii[j] + Interval(polynomial->error) * norms[j]).upper();
  return y;
}

template class EnclosedSign<CompiledReal>;

}  // namespace epsqcd
