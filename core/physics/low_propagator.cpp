// docs/bounds.md derives the bounds.
#include "core/physics/low_propagator.hpp"

#include "core/certify/seal.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Sets the duals to modes c, and adds their rounding to the error.
template <class Real>
void set_duals(const Algebra<Real>& algebra, const Matrix<Real>& c, Interval reach, Interval error,
               LowPart& part) {
  Enclosure duals = algebra.add_product(Enclosure(algebra.backend().zeros(c.columns(), Precision::full)),
                                        part.modes, {}, c);
  part.duals = std::move(duals.centre);
  part.reach = reach.upper();
  part.error = (error + part.reach * root_sum_square(duals.radii)).upper();
}

// With psi = p + q by chirality and f = 1 / Dm(mu), a pair gives 2 Re f (p p^+ + q q^+) + 2i Im f (p q^+ + q
// p^+).
template <class Real>
LowPart paired_part(const EnclosedDirac<Real>& dirac, const EnclosedEigenvectors<Real>& found) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Basis& basis = found.basis;
  const auto count = static_cast<int>(found.pairs.size());
  const Sector regular = regular_sector(found.gap->index);
  const Block psi = algebra.slice(basis.vectors(), 0, count);
  const Block p = algebra.restricted(algebra.copy(psi), regular);
  const Block q = algebra.restricted(algebra.copy(psi), opposite(regular));
  LowPart part{algebra.join({&p, &q}), Sectors(count, regular), {}};
  part.sectors.resize(basis.size(), opposite(regular));

  const Interval least = dirac.least_singular_value(found.gap->modulus);
  const Real scale = dirac.diagonal_block(regular).scale.value;
  Matrix<Real> c(basis.size(), basis.size());
  Interval squares = 0;  // of the bounds on S_l psi - f psi
  std::vector<double> outside;
  for (int k = 0; k < count; ++k) {
    const PairMode<Real>& mode = found.pairs[k];
    const Real x = scale * mode.value.real() + dirac.mass();
    const Real y = scale * mode.value.imag();
    const std::complex<Real> f(x / (x * x + y * y), -y / (x * x + y * y));
    c(k, k) = c(count + k, count + k) = Real(2 * f.real());
    c(k, count + k) = c(count + k, k) = std::complex<Real>(Real(0), -2 * f.imag());
    const Interval rounded = 16 * (1 + modulus(f) * modulus(mode.value)) * algebra.rounding().unit;
    squares +=
        square((rounded * basis.norm() + modulus(f) * mode.residual) / least + modulus(f) * mode.outside);
    outside.push_back(mode.outside);
  }
  const Interval missed = root_sum_square(outside) / basis.least() + sqrt(Interval(count)) * basis.defect();
  set_duals(algebra, c, basis.norm() / sqrt(Interval(2)),
            sqrt(Interval(2)) * (sqrt(squares) * basis.norm() + missed / least), part);
  return part;
}

template <class Real>
LowPart with_zero_modes(const EnclosedDirac<Real>& dirac, const EnclosedEigenvectors<Real>& found,
                        const LowPart& paired) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Basis& basis = found.null->basis;
  LowPart zero{algebra.copy(basis.vectors()), {}, {}};
  if (basis.size() > 0) {
    Matrix<Real> c(basis.size(), basis.size());
    for (int k = 0; k < basis.size(); ++k) c(k, k) = Real(1 / Real(dirac.mass()));
    const Interval rounded = sqrt(Interval(basis.size())) * square(basis.norm()) * algebra.rounding().unit;
    set_duals(algebra, c, basis.norm(), (basis_distance(basis, found.null->errors) + rounded) / dirac.mass(),
              zero);
  }
  LowPart whole{
      algebra.join({&paired.modes, &zero.modes}), paired.sectors, algebra.join({&paired.duals, &zero.duals}),
      root_sum_square({paired.reach, zero.reach}).upper(), (Interval(paired.error) + zero.error).upper()};
  whole.sectors.resize(whole.modes.size(), opposite(regular_sector(found.gap->index)));
  return whole;
}

}  // namespace

template <class Real>
Established<LowPropagator> enclose_low_propagator(
    const EnclosedDirac<Real>& dirac, const Established<EnclosedEigenvectors<Real>>& eigenvectors) {
  const Algebra<Real>& algebra = dirac.algebra();
  const auto count = static_cast<int>(eigenvectors->pairs.size());
  const Sector regular = regular_sector(eigenvectors->gap->index);
  LowPropagator low{count, paired_part(dirac, *eigenvectors)};
  low.flipping = {algebra.slice(low.paired.modes, count, count), Sectors(count, opposite(regular)),
                  algebra.restricted(algebra.slice(low.paired.duals, count, count), regular),
                  low.paired.reach, low.paired.error};
  if (dirac.mass() > 0 || eigenvectors->gap->index == 0)
    low.whole = with_zero_modes(dirac, *eigenvectors, low.paired);
  low.high = (1 / Interval(dirac.least_singular_value(eigenvectors->others))).upper();
  return Seal::on(std::move(low));
}

template <class Real>
Enclosure apply_low_part(const Algebra<Real>& algebra, const LowPart& part, const Enclosure& sources) {
  const Rounding rounding = algebra.rounding();
  Enclosure result =
      algebra.add_product(Enclosure(algebra.backend().zeros(sources.centre.size(), Precision::full)),
                          part.modes, {}, algebra.backend().gram(part.duals, sources.centre));
  const Interval duals = block_norm(algebra, part.duals);
  const Interval underflow = sqrt(Interval(part.duals.size())) * square(rounding.underflow);
  const auto norms = algebra.upper_norms(sources);
  for (int j = 0; j < result.centre.size(); ++j) {
    const Interval coefficients = duals * (rounding.sum * Interval(norms[j]) + sources.radii[j]) + underflow;
    widen(result, j, part.error * Interval(norms[j]) + part.reach * coefficients);
  }
  return result;
}

template Established<LowPropagator> enclose_low_propagator(
    const EnclosedDirac<CompiledReal>&, const Established<EnclosedEigenvectors<CompiledReal>>&);
template Enclosure apply_low_part(const Algebra<CompiledReal>&, const LowPart&, const Enclosure&);

}  // namespace epsqcd
