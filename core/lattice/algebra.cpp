#include "core/lattice/algebra.hpp"

#include "core/lattice/backend_checks.hpp"
#include "core/numerics/dense.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd {

template <class Real>
std::vector<Interval> Algebra<Real>::norms(const Block& block) const {
  // Every operation below takes the norms of its operands, so none can be fooled by a low precision.
  require_premise(block.size() == 0 || block.precision() == Precision::full,
                  "a bound needs fields in full precision");
  const Rounding error = rounding();
  const Interval relative(-error.sum, error.sum);
  const Interval absolute = square(error.underflow) * Interval(-1, 1);
  std::vector<Interval> result;
  result.reserve(block.size());
  for (const Real& value : backend().dots(block, block)) {
    result.push_back(sqrt((Interval::around(value) + absolute) / (1 + relative)));
  }
  return result;
}

template <class Real>
std::vector<double> Algebra<Real>::upper_norms(const Enclosure& x) const {
  const auto centres = norms(x.centre);
  std::vector<double> result(centres.size());
  for (std::size_t j = 0; j < result.size(); ++j) result[j] = (centres[j] + x.radii[j]).upper();
  return result;
}

template <class Real>
Enclosure Algebra<Real>::sum(const Bounded<Real>& a, Enclosure x, const Bounded<Real>& b,
                             const Enclosure& y) const {
  const Rounding error = rounding();
  const auto term = [&error](const Bounded<Real>& factor, Interval norm, double radius) {
    const Interval size = abs(Interval::around(factor.value));
    return (size + factor.bound) * radius + (factor.bound + 4 * size * error.unit) * norm;
  };
  check_same_shape(x.centre, y.centre);
  const auto x_norms = norms(x.centre);
  const auto y_norms = norms(y.centre);
  for (int j = 0; j < x.centre.size(); ++j) {
    x.radii[j] =
        (term(a, x_norms[j], x.radii[j]) + term(b, y_norms[j], y.radii[j]) + error.underflow).upper();
  }
  this->combine(a.value, x.centre, b.value, y.centre);
  return x;
}

template <class Real>
std::vector<double> Algebra<Real>::residual_norms(Enclosure image, const std::vector<Real>& values,
                                                  const Block& vectors) const {
  const Rounding error = rounding();
  check_combination(values.size(), image.centre, values.size(), vectors);
  const auto image_norms = norms(image.centre);
  const auto vector_norms = norms(vectors);
  std::vector<Real> factors(vectors.size());
  for (int j = 0; j < vectors.size(); ++j) {
    factors[j] = -values[j];
    const Interval size = image_norms[j] + abs(Interval::around(values[j])) * vector_norms[j];
    image.radii[j] = (image.radii[j] + 4 * size * error.unit + error.underflow).upper();
  }
  this->add(image.centre, factors, vectors);
  return upper_norms(image);
}

template <class Real>
Enclosure Algebra<Real>::kernel(const Enclosure& x) const {
  const Rounding error = rounding();
  const auto sizes = norms(x.centre);
  Enclosure result(backend().kernel(x.centre));
  for (int j = 0; j < x.centre.size(); ++j) {
    result.radii[j] =
        (Interval(backend().kernel_norm_limit()) * x.radii[j] + error.kernel * sizes[j] + error.underflow)
            .upper();
  }
  return result;
}

template <class Real>
Basis Algebra<Real>::basis(Block vectors) const {
  const int size = vectors.size();
  if (size == 0) return {};
  vectors = this->widened(std::move(vectors));
  const Rounding error = rounding();
  Matrix<Real> gram = backend().gram(vectors, vectors);
  Interval deviation = 0;
  Interval trace = 0;
  const auto sizes = norms(vectors);
  for (int j = 0; j < size; ++j) {
    gram(j, j) -= Real(1);
    for (int i = 0; i < size; ++i) deviation += square(modulus(gram(i, j)));
    trace += square(sizes[j]);
  }
  const double defect = (sqrt(deviation) + error.sum * trace + size * square(error.underflow)).upper();
  require_premise(defect < 0.5, "{} modes are not orthonormal: the deviation is {:.2g}", size, defect);
  return {std::move(vectors), defect};
}

template <class Real>
Enclosure Algebra<Real>::add_bounded_product(Enclosure y, const Block& columns,
                                             const std::vector<Interval>& norms,
                                             const std::vector<double>& radii, const Matrix<Real>& c) const {
  if (columns.size() == 0) return y;
  check_product(y.centre, columns, c.rows(), c.columns());
  const Rounding error = rounding();
  const auto sizes = this->norms(y.centre);
  for (int j = 0; j < y.centre.size(); ++j) {
    Interval size = sizes[j];
    Interval radius = y.radii[j];
    for (int i = 0; i < columns.size(); ++i) {
      const Interval weight = modulus(c(i, j));
      size += weight * norms[i];
      if (!radii.empty()) radius += weight * radii[i];
    }
    y.radii[j] = (radius + 4 * (columns.size() + 1) * size * error.unit + error.underflow).upper();
  }
  backend().add_product(y.centre, columns, c);
  return y;
}

template <class Real>
Enclosure Algebra<Real>::add_product(Enclosure y, const Basis& basis, const Matrix<Real>& c) const {
  return add_bounded_product(std::move(y), basis.vectors(), std::vector(basis.size(), basis.norm()), {}, c);
}

template <class Real>
Enclosure Algebra<Real>::add_product(Enclosure y, const Block& columns, const std::vector<double>& radii,
                                     const Matrix<Real>& c) const {
  return add_bounded_product(std::move(y), columns, norms(columns), radii, c);
}

template <class Real>
Interval Algebra<Real>::coefficient_error(const Basis& basis, Interval norm) const {
  const Rounding error = rounding();
  return sqrt(Interval(basis.size())) * (error.sum * basis.norm() * norm + square(error.underflow));
}

template <class Real>
Enclosure Algebra<Real>::add_projection(Enclosure y, const Basis& basis, const std::vector<double>& weights,
                                        const Enclosure& x) const {
  if (basis.size() == 0) return y;
  Matrix<Real> c = backend().gram(basis.vectors(), x.centre);
  const auto sizes = norms(x.centre);
  Interval largest = 0;
  for (const double weight : weights) largest = max(largest, std::abs(weight));
  for (int j = 0; j < x.centre.size(); ++j) {
    for (int i = 0; i < basis.size(); ++i) c(i, j) *= Real(weights[i]);
    const Interval inexact = coefficient_error(basis, sizes[j]);
    const Interval weighting = rounding().unit * (basis.norm() * sizes[j] + inexact);
    y.radii[j] =
        (y.radii[j] + largest * basis.norm() * (basis.norm() * x.radii[j] + inexact + weighting)).upper();
  }
  return add_product(std::move(y), basis, c);
}

template <class Real>
Enclosure Algebra<Real>::project_out(const Basis& basis, Enclosure x) const {
  const auto sizes = norms(x.centre);
  if (basis.size() == 0) return x;
  // The norm of 1 - V V^+ is at most 1, so the radius passes through unchanged.
  const Matrix<Real> c = negated(backend().gram(basis.vectors(), x.centre));
  for (int j = 0; j < x.centre.size(); ++j) {
    x.radii[j] = (x.radii[j] + basis.norm() * coefficient_error(basis, sizes[j])).upper();
  }
  return add_product(std::move(x), basis, c);
}

template <class Real>
std::vector<double> Algebra<Real>::projection_norms(const Basis& basis, const Enclosure& x) const {
  std::vector<double> result(x.centre.size(), 0.0);
  if (basis.size() == 0) return result;
  const Matrix<Real> c = backend().gram(basis.vectors(), x.centre);
  const auto sizes = norms(x.centre);
  for (int j = 0; j < x.centre.size(); ++j) {
    Interval squares = 0;
    for (int i = 0; i < basis.size(); ++i) squares += square(modulus(c(i, j)));
    result[j] = ((sqrt(squares) + coefficient_error(basis, sizes[j])) / basis.least() + x.radii[j]).upper();
  }
  return result;
}

template class Algebra<CompiledReal>;

}  // namespace epsqcd
