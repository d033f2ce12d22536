// docs/bounds.md derives the bounds.
#include "core/physics/densities.hpp"

#include <algorithm>

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/parallel/partition.hpp"
#include "core/require.hpp"

namespace epsqcd {
namespace {

/// A quark field with these values as the first component, so that the backend can sum over the lattice.
template <class Real>
Block site_values(const Algebra<Real>& algebra, const std::vector<Real>& values) {
  QuarkField<Real> field(site_components * values.size());
  for (std::size_t site = 0; site < values.size(); ++site) field[site_components * site] = values[site];
  return algebra.backend().import_fields({&field, 1});
}

/// V times the sum of squares of a density that is within `error` of the exact one in the 2-norm.
template <class Real>
Bounded<Real> participation_of(const Algebra<Real>& algebra, const Block& density, Interval error) {
  const Rounding rounding = algebra.rounding();
  const auto sites = static_cast<double>(volume(algebra.backend().dims()));
  const Interval norm = algebra.norms(density)[0];
  const Interval rounded =
      (rounding.sum + 2 * Interval(rounding.unit)) * square(norm) + 2 * square(Interval(rounding.underflow));
  return {algebra.backend().dots(density, density)[0] * Real(sites),
          (sites * ((2 * norm + error) * error + rounded)).upper()};
}

/// Gives each mode of a cluster the mean densities of all of them.
template <class Real>
void add_densities(const Algebra<Real>& algebra, const Basis& basis, std::span<Eigenvector<Real>> cluster) {
  const auto count = static_cast<int>(cluster.size());
  if (count == 0) return;
  const Partition& partition = algebra.backend().partition();
  std::vector<Real> scalar(partition.sites());
  std::vector<Real> chiral(partition.sites());
  double peak = 0;
  for (std::size_t site = 0; site < scalar.size(); ++site) {
    std::array<Real, 2> halves{Real(0), Real(0)};
    for (const Eigenvector<Real>& mode : cluster) {
      for (int i = 0; i < site_components; ++i) {
        const std::complex<Real>& z = mode.field[site_components * site + i];
        halves[2 * i / site_components] += z.real() * z.real() + z.imag() * z.imag();
      }
    }
    scalar[site] = (halves[0] + halves[1]) / count;
    chiral[site] = (halves[0] - halves[1]) / count;
    peak = std::max(peak, to_double(scalar[site]));
  }
  std::vector<double> errors;
  for (const Eigenvector<Real>& mode : cluster) errors.push_back(mode.bound);
  const Interval error = basis_distance(basis, errors) / sqrt(Interval(count));
  const Interval growth = rounding_growth(6 * count + 4, algebra.rounding().unit);
  const Interval rounded = growth * square(basis.norm()) + algebra.rounding().underflow;
  const double bound = ((2 * basis.norm() + error) * error + rounded).upper();
  const Interval height = sqrt(Interval::around(partition.communicator().largest(peak)) + rounded);
  const Bounded<Real> participation =
      participation_of(algebra, site_values(algebra, scalar), (2 * height + error) * error + rounded);
  for (Eigenvector<Real>& mode : cluster) {
    mode.scalar = {scalar, bound};
    mode.chiral = {chiral, bound};
    mode.participation = participation;
  }
}

/// An eigenvalue of modulus x is x (y + i sqrt(1 - y^2)), with y = x / (2 + 2 s).
template <class Real>
void add_eigenvalue(const Algebra<Real>& algebra, const Bounded<Real>& size, Eigenvector<Real>& mode) {
  using std::sqrt;
  const double s = algebra.backend().parameters().s;
  const Real y = size.value / (2 + 2 * Real(s));
  mode.eigenvalue = std::complex<Real>(size.value * y, size.value * sqrt(1 - y * y));
  const Interval largest = Interval::around(size.value) + size.bound;
  const Interval sine = sqrt(1 - square(largest / (2 * (1 + Interval(s)))));
  mode.eigenvalue_bound = ((size.bound + 16 * largest * algebra.rounding().unit) / sine).upper();
  require_premise(std::isfinite(mode.eigenvalue_bound), "an eigenvalue of D cannot be told from 2 + 2 s");
}

/// The sum over all modes of Re (1 - lambda / (2 + 2 s)) times the chiral density.
template <class Real>
void add_charge(const Algebra<Real>& algebra, Eigenvectors<Real>& result) {
  const Backend<Real>& backend = algebra.backend();
  const Rounding rounding = algebra.rounding();
  const double s = backend.parameters().s;
  std::vector<Real>& charge = result.charge.values;
  charge.assign(backend.partition().sites(), Real(0));
  const auto terms = static_cast<double>(result.zero_modes.size() + result.modes.size());
  const Interval growth = rounding_growth(terms + 8, rounding.unit);
  Interval bound = rounding.underflow;
  for (const auto& [modes, members] : {std::pair{&result.zero_modes, 1}, std::pair{&result.modes, 2}}) {
    for (const Eigenvector<Real>& mode : *modes) {
      // A cluster takes the weight of its first mode.
      const Real& first = (*modes)[mode.cluster].eigenvalue.real();
      const Real weight = members * (1 - first / (2 + 2 * Real(s)));
      for (std::size_t site = 0; site < charge.size(); ++site)
        charge[site] += weight * mode.chiral.values[site];
      const Interval spread = abs(Interval::around(mode.eigenvalue.real() - first)) + mode.eigenvalue_bound;
      bound += members * (spread / (2 * (1 + Interval(s))) + mode.chiral.bound +
                          growth * (1 + Interval(mode.chiral.bound)));
    }
  }
  result.charge.bound = bound.upper();

  const Block field = site_values(algebra, charge);
  const Block ones = site_values(algebra, std::vector<Real>(charge.size(), Real(1)));
  const Interval sums =
      rounding.sum * algebra.norms(field)[0] * algebra.norms(ones)[0] + square(rounding.underflow);
  for (const Matrix<Real>& slice : backend.gram_by_slice(ones, field))
    result.charge_by_slice.push_back({slice(0, 0).real(), (bound + sums).upper()});
}

}  // namespace

template <class Real>
Eigenvectors<Real> eigenvectors_with_densities(const Algebra<Real>& algebra,
                                               const Established<EnclosedEigenvectors<Real>>& enclosed,
                                               double accuracy) {
  Eigenvectors<Real> result;
  result.index = enclosed->gap->index;
  const auto add = [&](std::vector<Eigenvector<Real>>& list, QuarkField<Real>& field, double bound) {
    list.emplace_back().field = std::move(field);
    list.back().bound = bound;
    result.accuracy_reached = result.accuracy_reached && bound <= accuracy;
  };
  const NullSpace& null = *enclosed->null;
  for (auto& field : algebra.backend().export_fields(null.basis.vectors()))
    add(result.zero_modes, field, null.errors[result.zero_modes.size()]);
  add_densities<Real>(algebra, null.basis, result.zero_modes);

  const auto count = static_cast<int>(enclosed->pairs.size());
  auto fields = algebra.backend().export_fields(algebra.slice(enclosed->basis.vectors(), 0, count));
  for (int k = 0; k < count; ++k) {
    const PairMode<Real>& pair = enclosed->pairs[k];
    add(result.modes, fields[k], pair.error);
    result.modes[k].cluster = pair.cluster;
    add_eigenvalue(algebra, pair.exact.modulus, result.modes[k]);
  }
  for (std::span rest(result.modes); !rest.empty(); rest = rest.first(rest.back().cluster))
    add_densities(algebra, enclosed->basis, rest.subspan(rest.back().cluster));
  add_charge(algebra, result);
  return result;
}

template Eigenvectors<CompiledReal> eigenvectors_with_densities(
    const Algebra<CompiledReal>&, const Established<EnclosedEigenvectors<CompiledReal>>&, double);

}  // namespace epsqcd
