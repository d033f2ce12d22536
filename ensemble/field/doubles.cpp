#include "ensemble/field/doubles.hpp"

#include <algorithm>

#include "ensemble/store/entries.hpp"

namespace epsqcd::ensemble {
namespace {

/// Its bound is on the distance from the given field.
BoundedField<double> nearest_field(const QuarkField<Multiprecision>& field) {
  BoundedField<double> result;
  Interval moved = 0;
  for (const auto& z : field) {
    const auto& near =
        result.field.emplace_back(static_cast<double>(z.real()), static_cast<double>(z.imag()));
    moved +=
        square(conversion_error(z.real(), near.real())) + square(conversion_error(z.imag(), near.imag()));
  }
  result.bound = sqrt(moved).upper();
  return result;
}

Density<double> nearest_density(const Density<Multiprecision>& density) {
  Density<double> result;
  Interval bound = density.bound;
  for (const Multiprecision& x : density.values)
    bound += conversion_error(x, result.values.emplace_back(static_cast<double>(x)));
  result.bound = bound.upper();
  return result;
}

Eigenvector<double> nearest_mode(const Eigenvector<Multiprecision>& mode) {
  const BoundedField<double> value = nearest_field({mode.eigenvalue});
  Eigenvector<double> result{nearest_field(mode.field),
                             value.field[0],
                             (Interval(mode.eigenvalue_bound) + value.bound).upper(),
                             mode.cluster,
                             in_doubles(mode.participation),
                             nearest_density(mode.scalar),
                             nearest_density(mode.chiral)};
  result.bound = (Interval(mode.bound) + result.bound).upper();
  return result;
}

/// Rounding moves a column, and its residual by at most |Dm| = 2 + 2 s < 4 times as much.
/// source_norm(k) is at most the norm of source k.
template <class Result, class Norm>
void add_columns(Result& result, const std::vector<BoundedField<Multiprecision>>& columns,
                 const Norm& source_norm) {
  const double unrounded = result.full_residual;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    BoundedField<double>& column = result.columns.emplace_back(nearest_field(columns[k].field));
    const Interval moved = column.bound;
    column.bound = (columns[k].bound + moved).upper();
    result.full_residual = std::max(result.full_residual, (unrounded + 4 * moved / source_norm(k)).upper());
  }
}

}  // namespace

Interval conversion_error(const Multiprecision& x, double nearest) {
  Multiprecision difference = x;
  mpfr_sub_d(difference.backend().data(), x.backend().data(), nearest, MPFR_RNDN);
  return abs(Interval::around(difference));
}

Bounded<double> in_doubles(const Bounded<Multiprecision>& x) {
  const auto nearest = static_cast<double>(x.value);
  return {nearest, (x.bound + conversion_error(x.value, nearest)).upper()};
}

DiracSpectrum<double> in_doubles(const DiracSpectrum<Multiprecision>& spectrum) {
  return {spectrum.index, all_in_doubles(spectrum.eigenvalues), spectrum.paired_zero_modes,
          spectrum.paired_zero_bound};
}

Eigenvectors<double> in_doubles(const Eigenvectors<Multiprecision>& vectors) {
  Eigenvectors<double> result{vectors.index,
                              {},
                              {},
                              vectors.accuracy_reached,
                              nearest_density(vectors.charge),
                              all_in_doubles(vectors.charge_by_slice)};
  for (const auto& mode : vectors.zero_modes) result.zero_modes.push_back(nearest_mode(mode));
  for (const auto& mode : vectors.modes) result.modes.push_back(nearest_mode(mode));
  return result;
}

Propagator<double> in_doubles(const Propagator<Multiprecision>& propagator) {
  Propagator<double> result;
  static_cast<SolveReport&>(result) = propagator;
  result.mass = propagator.mass;
  const auto convert = [](const char* /*name*/, auto& to, const auto& from) { to = all_in_doubles(from); };
  for_each_correlator(convert, result, propagator);
  if (const auto& averaged = propagator.averaged)
    for_each_channel(convert, result.averaged.emplace(AveragedCorrelators<double>{averaged->low_modes}),
                     *averaged);
  add_columns(result, propagator.columns,
              [](std::size_t) { return 1.0; });  // each kind has an entry of modulus 1
  return result;
}

Solution<double> in_doubles(const Solution<Multiprecision>& solution,
                            const std::vector<QuarkField<double>>& sources) {
  Solution<double> result;
  static_cast<SolveReport&>(result) = solution;
  add_columns(result, solution.columns, [&sources](std::size_t k) {
    Interval squares = 0;
    for (const auto& z : sources.at(k)) squares += square(Interval(z.real())) + square(Interval(z.imag()));
    return sqrt(squares).lower();
  });
  return result;
}

MinmaxPolynomial<double> in_doubles(const MinmaxPolynomial<Multiprecision>& polynomial) {
  MinmaxPolynomial<double> result{polynomial.eps, {}, polynomial.delta_lower, 0, polynomial.exchanges};
  Interval delta =
      polynomial.delta_upper;  // |sqrt(y) T_k| <= 1, so each change of a coefficient adds at most itself
  for (const Multiprecision& c : polynomial.coefficients)
    delta += conversion_error(c, result.coefficients.emplace_back(static_cast<double>(c)));
  result.delta_upper = delta.upper();
  return result;
}

SavedModes<double> in_doubles(const SavedModes<Multiprecision>& modes) {
  return converted<double>(modes, [](const auto& fields) {
    std::vector<QuarkField<double>> result;
    result.reserve(fields.size());
    for (const auto& field : fields) result.push_back(nearest_field(field).field);
    return result;
  });
}

}  // namespace epsqcd::ensemble
