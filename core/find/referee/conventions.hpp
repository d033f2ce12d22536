// From another code's conventions to ours. No bound rests on this: what it returns is a candidate.
#pragma once

#include <epsqcd/referee.hpp>

namespace epsqcd {

/// Our Dm at `mass` is the other code's operator over `factor`.
struct OwnNormalisation {
  double mass;
  double factor;
};

[[nodiscard]] inline OwnNormalisation own_normalisation(Normalisation normalisation, double mass, double s) {
  const double rho = 1 + s;
  if (normalisation == Normalisation::unit) return {2 * rho * mass, 1 / (2 * rho)};
  if (normalisation == Normalisation::neuberger) return {rho * mass, 1 / rho};
  const double factor = normalisation == Normalisation::additive ? 1 + mass / (2 * rho) : 1;
  return {mass / factor, factor};
}

/// The other code's mass for one of ours.
[[nodiscard]] inline double foreign_mass(Normalisation normalisation, double mass, double s) {
  if (normalisation == Normalisation::additive) return mass / (1 - mass / (2 + 2 * s));
  return mass * own_normalisation(normalisation, mass, s).factor;
}

/// A multiple of the vector in our basis.
template <class Real>
[[nodiscard]] QuarkField<Real> in_own_basis(const QuarkField<Real>& vector, const Conventions& conventions);

/// Column j of a propagator in our basis, at the sink and at the source. Its normalisation stays.
template <class Real>
[[nodiscard]] QuarkField<Real> column_in_own_basis(const std::vector<QuarkField<Real>>& columns, int j,
                                                   const Conventions& conventions);

}  // namespace epsqcd
