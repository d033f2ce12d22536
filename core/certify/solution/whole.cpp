#include "core/certify/solution/whole.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// The factor by which a correction may be less accurate than a solution, for a third of its error.
template <class Real>
double choose_relaxation(const Algebra<Real>& algebra, const Block& solution, const Block& correction) {
  return std::ranges::max(algebra.approx_norms(solution)) /
         std::ranges::max(algebra.approx_norms(correction)) / 3;
}

}  // namespace

template <class Real>
WholeEquation<Real>::WholeEquation(const EnclosedDirac<Real>& dirac, const Established<Sources>& sources,
                                   const Established<DiracGap>& gap, const Established<NullSpace>& null)
    : WholeEquation(dirac, sources, gap, null,
                    dirac.algebra().backend().gram(null->basis.vectors(), sources->fields.centre)) {}

template <class Real>
WholeEquation<Real>::WholeEquation(const EnclosedDirac<Real>& dirac, const Established<Sources>& sources,
                                   const Established<DiracGap>& gap, const Established<NullSpace>& null,
                                   Matrix<Real> coefficients)
    : Equation<Real>(dirac, *sources,
                     dirac.algebra().add_product(dirac.algebra().copy(sources->fields), null->basis,
                                                 negated(coefficients))),
      gap_(gap),
      null_(null),
      coefficients_(std::move(coefficients)),
      images_(dirac.algebra().copy(this->fields())) {
  require_premise(dirac.mass() > 0 || (gap->modulus > 0 && gap->index == 0),
                  "D has or may have zero modes, so it has no inverse at mass 0");
  require_premise(null->basis.size() == 0 || gap->modulus > 0,
                  "zero modes cannot be separated without a gap");
}

template <class Real>
Enclosure WholeEquation<Real>::take(const std::vector<int>& columns, Block candidate, double accuracy) {
  const Enclosure fields(this->dirac().algebra().widened(std::move(candidate)));
  return keep(columns, fields, this->dirac().apply(fields, accuracy));
}

template <class Real>
Enclosure WholeEquation<Real>::correct(const std::vector<int>& columns, Block corrections, double accuracy) {
  const Algebra<Real>& algebra = this->dirac().algebra();
  const Enclosure added(algebra.widened(std::move(corrections)));
  Enclosure before(algebra.select(this->fields(), columns));
  const Enclosure image =
      this->dirac().apply(added, accuracy * choose_relaxation(algebra, before.centre, added.centre));
  return keep(columns, algebra.sum({1}, std::move(before), {1}, added),
              algebra.sum({1}, algebra.select(images_, columns), {1}, image));
}

template <class Real>
Enclosure WholeEquation<Real>::keep(const std::vector<int>& columns, const Enclosure& fields,
                                    Enclosure images) {
  for (int j = 0; j < images.centre.size(); ++j) widen(images, j, this->dirac().norm() * fields.radii[j]);
  Enclosure all = this->dirac().algebra().replaced(images_, columns, images);
  Enclosure residual = this->record(columns, fields.centre, std::move(images));
  images_ = std::move(all);
  return residual;
}

template <class Real>
void WholeEquation<Real>::take(const std::vector<int>& columns, const Established<Preimages>& y,
                               const Matrix<Real>& c) {
  const Algebra<Real>& algebra = this->dirac().algebra();
  const auto combined = [&](const Enclosure& terms) {
    return algebra.add_product(Enclosure(algebra.backend().zeros(c.columns(), Precision::full)), terms.centre,
                               terms.radii, c);
  };
  const DiracPair pair = enclose_dirac_pair(this->dirac(), y);
  keep(columns, combined(pair.fields), combined(pair.images));
}

template <class Real>
std::vector<Interval> WholeEquation<Real>::along_zero_modes(const Enclosure& x) const {
  const Algebra<Real>& algebra = this->dirac().algebra();
  const auto parts = algebra.projection_norms(null_->basis, x);
  const auto norms = algebra.upper_norms(x);
  std::vector<Interval> bounds(parts.size());
  for (int j = 0; j < x.centre.size(); ++j) bounds[j] = parts[j] + Interval(null_->tilt) * norms[j];
  return bounds;
}

template <class Real>
Established<QuarkSolution> WholeEquation<Real>::certify(double tolerance) const {
  const EnclosedDirac<Real>& dirac = this->dirac();
  const Algebra<Real>& algebra = dirac.algebra();
  const Basis& modes = null_->basis;
  const double mass = dirac.mass();
  const Sector regular = regular_sector(gap_->index);
  // Away from the zero modes, which lie in the other sector, Dm is at least this large.
  const double least = dirac.least_singular_value(gap_->modulus);
  QuarkSolution result{.centre = {}, .report = this->judge(tolerance)};

  Enclosure solution(algebra.copy(this->fields()));
  const auto field_parts = along_zero_modes(solution);
  const auto source_parts = along_zero_modes(this->right());
  Matrix<Real> poles = coefficients_;
  for (int j = 0; j < poles.columns(); ++j) {
    for (int k = 0; k < poles.rows(); ++k) poles(k, j) /= Real(mass);
  }
  // Adding the poles rounds only the sector of the zero modes: in the other it adds exact zeros.
  solution = algebra.add_product(std::move(solution), modes, poles);

  for (int j = 0; j < solution.centre.size(); ++j) {
    const Interval residual = this->residuals()[j];
    Interval stray = 0;                    // (1 - P0) Z c
    Interval pole_error = 0;               // (1 - P0) Z c / m
    Interval pole_image = 0;               // D Z c / m
    Interval rounded = solution.radii[j];  // the distance of the result from Z c / m + x
    for (int k = 0; k < modes.size(); ++k) {
      const Interval weight = modulus(coefficients_(k, j));
      stray += weight * null_->errors[k];
      pole_error += weight / mass * null_->errors[k];
      pole_image += weight / mass * null_->images[k];
      rounded += weight / mass * modes.norm() * algebra.rounding().unit;
    }
    const Interval off = (residual + stray) / least;
    Interval along = gap_->modulus > 0 && gap_->index != 0 ? residual / mass : 0;
    if (modes.size() > 0) {
      const Interval driven = this->chiralities()[j] == regular ? 0 : source_parts[j] / mass;
      along = min(along, field_parts[j] + driven);
    }
    const double whole = (off + along + pole_error + rounded).upper();
    require_premise(std::isfinite(whole), "the error of the solution is not finite");
    result.whole.push_back(whole);
    result.plus.push_back(regular == Sector::plus ? off.upper() : whole);
    result.minus.push_back(regular == Sector::minus ? off.upper() : whole);
    const Interval full = (residual + pole_image + dirac.norm() * rounded) / this->scales()[j];
    result.report.full_residual = max(result.report.full_residual, full).upper();
  }
  result.centre = std::move(solution.centre);
  result.report.separated_zero_modes = modes.size();
  return Seal::on(std::move(result));
}

template class WholeEquation<CompiledReal>;

}  // namespace epsqcd
