#include "core/find/solvers/elimination.hpp"

#include "core/find/solvers/columnwise.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"

namespace epsqcd {
namespace {

/// Directions in which normalised solutions are this dependent would magnify the errors of their images.
constexpr double least_span_overlap = 1e-8;

/// Eigenvalues of Dm Dm^+ below this belong to directions that were dropped.
constexpr double least_energy = 1e-13;

}  // namespace

template <class Real>
Matrix<Real> galerkin_step(const Dirac<Real>& dirac, const Preimages& basis, const Block& residual) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Backend<Real>& backend = algebra.backend();
  const int size = basis.fields.size();
  const auto norms = algebra.approx_norms(basis.fields);
  Matrix<Real> c(size, size);
  Matrix<Real> chiral = backend.gram(basis.fields, basis.images.centre);
  for (int j = 0; j < size; ++j) {
    if (norms[j] > 0) c(j, j) = Real(1 / norms[j]);
    for (int i = 0; i < size; ++i)
      chiral(i, j) *= Real(basis.sectors[i] == basis.sectors[j] ? sign_of(basis.sectors[j]) : 0);
  }
  const auto transformed = [&c](const Matrix<Real>& a) { return product(adjoint(c), product(a, c)); };
  // The images are inexact, so the matrix of the operator is taken as hermitian only in an orthonormal basis.
  const Matrix<Real> overlaps = backend.gram(basis.fields, basis.fields);
  c = product(c, approx_orthonormaliser(transformed(overlaps), 1e3 * algebra.rounding().unit).matrix);
  const auto [constant, slope] = dirac.normal_coefficients();
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) chiral(i, j) = constant * overlaps(i, j) + slope * chiral(i, j);
  }
  const Matrix<Real> inverse = approx_inverse(transformed(chiral), least_energy).matrix;
  return product(c, product(inverse, product(adjoint(c), backend.gram(basis.fields, residual))));
}

template <class Real>
Elimination eliminate(const Dirac<Real>& dirac, const Established<Preimages>& y, const Block& zero_modes) {
  const Algebra<Real>& algebra = dirac.algebra();
  const Backend<Real>& backend = algebra.backend();
  if (y->fields.size() == 0) return {algebra.copy(zero_modes), {}};
  Block span = algebra.copy(y->fields);
  Block images = enclose_normal_image(dirac, y).centre;
  const auto lengths = algebra.approx_normalise(span);
  algebra.scale(images, quotients(1, std::vector<Real>(lengths.size(), Real(1)), lengths));
  // Inverse roots keep each column in its sector, exactly. A trace of the other would grow in block CG.
  const Matrix<Real> basis = approx_inverse(backend.gram(span, span), least_span_overlap, true).matrix;
  span = algebra.times(span, basis);
  images = algebra.times(images, basis);
  const Matrix<Real> energy = algebra.approx_project_out(span, images);
  images = algebra.times(images, approx_inverse(energy, least_energy, true).matrix);
  return {algebra.join({&zero_modes, &span}), std::move(images)};
}

template Matrix<CompiledReal> galerkin_step(const Dirac<CompiledReal>&, const Preimages&, const Block&);
template Elimination eliminate(const Dirac<CompiledReal>&, const Established<Preimages>&, const Block&);

}  // namespace epsqcd
