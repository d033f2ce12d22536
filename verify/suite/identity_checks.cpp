// Eq. (3.1), which needs no ground truth.
#include "verify/suite/checks.hpp"
#include "verify/suite/sign_error.hpp"

namespace epsqcd::verify {

template <class Real>
void check_identities(Trial<Real>& trial, const SignFunction<Real>& sign, double accuracy) {
  const Backend<Real>& backend = *trial.backend;
  const Algebra<Real>& algebra = sign.context().algebra();
  const SignLevel<Real> level = sign.level(accuracy, Precision::full);
  const std::string where = fmt::format("degree {}", level.polynomial->degree());

  // The defect of the relation is (1 + s) gamma5 (1 - sign^2).
  const LinearMap approximate = approximation(sign, level);
  const LinearMap defect = [&](const Columns& x) { return blend(1, x, -1, approximate(approximate(x))); };
  const Columns fields = power_iterated(defect, trial.random(4), 2);
  const Dirac<Real> dirac(sign, 0);
  const auto apply = [&](const Enclosure& x) { return dirac.apply(x, accuracy * (1 + trial.parameters.s)); };
  const auto gamma5 = [&](const Enclosure& x) {
    return Enclosure(algebra.gamma5(algebra.copy(x.centre)), x.radii);
  };
  const Enclosure x(block_of(backend, fields));
  const Enclosure flipped = gamma5(apply(x));
  const Real abar = 1 / (1 + Real(trial.parameters.s));
  const Enclosure sum = algebra.sum({1}, algebra.sum({1}, apply(gamma5(x)), {1}, flipped),
                                    {-abar, 4 * algebra.rounding().unit * to_double(abar)}, apply(flipped));
  const std::vector<double> sizes = algebra.approx_norms(sum.centre);
  for (int j = 0; j < fields.columns(); ++j)
    trial.ledger.record("ginsparg-wilson", {sizes[j], 0, "identity"}, sum.radii[j], where);

  // gamma5 D = (1 + s)(gamma5 + sign), so this is the hermiticity of the approximation itself.
  const Columns pairs = orthonormal(side_by_side({fields, approximate(fields)}));
  const Enclosure images = enclose_approximation(sign, level.polynomial, pairs);
  const Matrix<double> products = overlaps(pairs, rounded(backend, images.centre));
  for (int j = 0; j < pairs.columns(); ++j) {
    for (int i = 0; i <= j; ++i) {
      const double asymmetry = std::abs(products(i, j) - std::conj(products(j, i)));
      trial.ledger.record("gamma5-hermiticity", {asymmetry, 0, "identity"},
                          images.radii[i] + images.radii[j] + 4 * trial.dimension() * double_unit, where);
    }
  }
}

template void check_identities(Trial<double>&, const SignFunction<double>&, double);
template void check_identities(Trial<Multiprecision>&, const SignFunction<Multiprecision>&, double);

}  // namespace epsqcd::verify
