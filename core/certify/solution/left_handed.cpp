#include "core/certify/solution/left_handed.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

void require_chiral_sources(const Sectors& chiralities) {
  require_premise(std::ranges::count(chiralities, Sector::whole) == 0,
                  "a left-handed propagator needs sources that each have one chirality");
}

std::vector<int> columns_of_sector(const Sectors& chiralities, Sector sector) {
  std::vector<int> columns;
  for (std::size_t j = 0; j < chiralities.size(); ++j) {
    if (chiralities[j] == sector) columns.push_back(static_cast<int>(j));
  }
  return columns;
}

template <class Real>
Enclosure left_handed_right_side(const EnclosedDirac<Real>& dirac, const Sources& sources,
                                 const DiracGap& gap, double accuracy) {
  require_premise(gap.modulus > 0, "both chiralities of D may have zero modes");
  require_chiral_sources(sources.chiralities);
  const Algebra<Real>& algebra = dirac.algebra();
  const Sector regular = regular_sector(gap.index);
  const std::vector<int> others = columns_of_sector(sources.chiralities, opposite(regular));
  Enclosure right = algebra.replaced(sources.fields, others,
                                     dirac.apply_adjoint(algebra.select(sources.fields, others), accuracy));
  right.centre = algebra.restricted(std::move(right.centre), regular);
  return right;
}

/// Keeps the components whose chirality is opposite to that of each source. `errors` bound theirs.
template <class Real>
Established<QuarkSolution> flipped_parts(const Equation<Real>& equation, Block fields,
                                         const std::vector<double>& errors, SolveReport report) {
  const Algebra<Real>& algebra = equation.dirac().algebra();
  Sectors kept = equation.chiralities();
  std::ranges::transform(kept, kept.begin(), opposite);
  QuarkSolution result{.centre = algebra.restricted(std::move(fields), kept),
                       .whole = errors,
                       .left_handed = true,
                       .report = report};
  const auto norms = algebra.norms(result.centre);
  for (int j = 0; j < result.centre.size(); ++j) {
    require_premise(std::isfinite(errors[j]), "the error of the solution is not finite");
    result.plus.push_back(kept[j] == Sector::plus ? errors[j] : 0);
    result.minus.push_back(kept[j] == Sector::minus ? errors[j] : 0);
    // These columns are no solution of Dm psi = eta, so only their norms bound that residual.
    const Interval full = 1 + equation.dirac().norm() * norms[j] / equation.scales()[j];
    result.report.full_residual = max(result.report.full_residual, full).upper();
  }
  return Seal::on(std::move(result));
}

}  // namespace

template <class Real>
LeftHandedEquation<Real>::LeftHandedEquation(const EnclosedDirac<Real>& dirac,
                                             const Established<Sources>& sources,
                                             const Established<DiracGap>& gap, double accuracy)
    : Equation<Real>(dirac, *sources, left_handed_right_side(dirac, *sources, *gap, accuracy)),
      gap_(gap),
      images_(dirac.algebra().copy(this->fields())) {}

template <class Real>
Enclosure LeftHandedEquation<Real>::take(const std::vector<int>& columns, Block candidate, double accuracy) {
  const double sensitivity = square(this->dirac().top()).upper() / 2;
  return take(columns, enclose_preimages(this->dirac().sign(), std::move(candidate),
                                         Sectors(columns.size(), sector()), accuracy / sensitivity));
}

template <class Real>
Enclosure LeftHandedEquation<Real>::take(const std::vector<int>& columns, const Established<Preimages>& y) {
  require_premise(y->sectors == Sectors(columns.size(), sector()), "a solution has the wrong chirality");
  Enclosure images = this->dirac().algebra().replaced(images_, columns, y->images);
  Enclosure residual = this->record(columns, y->fields, enclose_normal_image(this->dirac(), y));
  images_ = std::move(images);
  return residual;
}

template <class Real>
Established<QuarkSolution> LeftHandedEquation<Real>::certify(double tolerance) const {
  const EnclosedDirac<Real>& dirac = this->dirac();
  const Algebra<Real>& algebra = dirac.algebra();
  const SolveReport report = this->judge(tolerance);
  const double least = dirac.least_singular_value(gap_->modulus);
  // In the other sector, Dm^+ x is the hopping term times sign(Q) gamma5 x.
  const std::vector<int> regular = columns_of_sector(this->chiralities(), sector());
  Bounded<Real> factor = dirac.hopping();
  factor.value *= sign_of(sector());
  const Enclosure images = algebra.select(images_, regular);
  Enclosure parts = algebra.replaced(Enclosure(algebra.copy(this->fields())), regular,
                                     algebra.sum(factor, algebra.copy(images), {0}, images));
  for (int j = 0; j < parts.centre.size(); ++j) {
    const Interval once = Interval(this->residuals()[j]) / least;
    parts.radii[j] = (this->chiralities()[j] == sector() ? once + parts.radii[j] : once / least).upper();
  }
  return flipped_parts(*this, std::move(parts.centre), parts.radii, report);
}

template <class Real>
Established<QuarkSolution> left_handed_part(const Equation<Real>& equation, double tolerance) {
  require_chiral_sources(equation.chiralities());
  const Established<QuarkSolution> solution = equation.certify(tolerance);
  std::vector<double> errors = solution->plus;
  for (const int j : columns_of_sector(equation.chiralities(), Sector::plus)) errors[j] = solution->minus[j];
  return flipped_parts(equation, equation.dirac().algebra().copy(solution->centre), errors, solution->report);
}

template class LeftHandedEquation<CompiledReal>;
template Established<QuarkSolution> left_handed_part(const Equation<CompiledReal>&, double);

}  // namespace epsqcd
