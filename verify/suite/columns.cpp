#include "verify/suite/columns.hpp"

#include <algorithm>
#include <cmath>

#include "core/lattice/geometry.hpp"
#include "core/numerics/lapack.hpp"
#include "core/require.hpp"
#include "verify/truth/double_eigensystem.hpp"

namespace epsqcd::verify {
namespace {

std::size_t entries_of(const Columns& a) { return static_cast<std::size_t>(a.rows()) * a.columns(); }

std::vector<double> diagonalise_finite(Matrix<double>& hermitian) {
  require_premise(std::isfinite(length(hermitian)), "a measurement met a number that is not finite");
  return lapack::diagonalise(hermitian);
}

// The part of a column that is orthogonal to a basis, normalised; zero if rounding is all that is left.
Columns new_direction(const Columns& basis, const Columns& column) {
  const Columns rest = without(basis, without(basis, column));
  const double size = length(rest);
  return blend(size <= 1e-10 * length(column) ? 0 : 1 / size, rest, 0, rest);
}

}  // namespace

Columns random_columns(int rows, int count, const RandomStream& stream) {
  std::vector<Columns> parts(count, Columns(rows, 1));
  for (int j = 0; j < count; ++j) {
    for (int first = 0; first < rows; first += site_components) {
      const auto reals = random_site(stream, j, first / site_components);
      for (int i = 0; i < std::min(site_components, rows - first); ++i)
        parts[j](first + i, 0) = {reals[2 * i], reals[2 * i + 1]};
    }
    parts[j] = blend(1 / length(parts[j]), parts[j], 0, parts[j]);
  }
  return side_by_side(parts);
}

Columns columns_of(const Columns& a, int first, int count) { return a.part(0, first, a.rows(), count); }

Columns side_by_side(const std::vector<Columns>& parts) {
  int rows = 0;
  int count = 0;
  for (const Columns& part : parts) {
    rows = std::max(rows, part.rows());
    count += part.columns();
  }
  Columns result(rows, count);
  auto* next = result.data();
  for (const Columns& part : parts) next = std::copy_n(part.data(), entries_of(part), next);
  return result;
}

Columns blend(double a, Columns x, double b, const Columns& y) {
  for (std::size_t i = 0; i < entries_of(x); ++i) x.data()[i] = a * x.data()[i] + b * y.data()[i];
  return x;
}

Columns times(const Columns& a, const Matrix<double>& c) { return lapack::product(a, c); }

Matrix<double> overlaps(const Columns& a, const Columns& b) {
  return lapack::product(lapack::Factor(a).adjoint(), b);
}

Columns without(const Columns& basis, Columns a) {
  lapack::add_product(a, -1, basis, overlaps(basis, a));
  return a;
}

Columns by_chirality(Columns a, double plus, double minus) {
  for (std::size_t i = 0; i < entries_of(a); ++i)
    a.data()[i] *= i % site_components < site_components / 2 ? plus : minus;
  return a;
}

Columns in_sector(Columns a, Sector sector) {
  return by_chirality(std::move(a), sector != Sector::minus, sector != Sector::plus);
}

double length(const Columns& a) { return frobenius_norm(a); }

double length_between(const Columns& a, const Columns& b) { return length(blend(1, a, -1, b)); }

Columns orthonormal(Columns a) {
  for (int j = 0; j < a.columns(); ++j) {
    const Columns direction = new_direction(columns_of(a, 0, j), columns_of(a, j));
    std::copy_n(direction.data(), a.rows(), &a(0, j));
  }
  return a;
}

Matrix<double> worst_combination(const Columns& a) {
  Matrix<double> gram = overlaps(a, a);
  diagonalise_finite(gram);
  return columns_of(gram, gram.columns() - 1);
}

double spectral_norm(const Columns& a) { return length(times(a, worst_combination(a))); }

Columns power_iterated(const LinearMap& map, Columns start, int steps) {
  start = orthonormal(std::move(start));
  for (int step = 0; step < steps; ++step) start = orthonormal(map(start));
  return start;
}

SpectralEnds spectral_ends(const LinearMap& map, const LinearMap& project, const Columns& start, int steps) {
  Columns basis(start.rows(), 0);
  Columns images = basis;
  Columns image = start;
  for (int step = 0; step < steps; ++step) {
    const Columns direction = new_direction(basis, project(new_direction(basis, project(image))));
    if (length(direction) == 0) break;
    image = map(direction);
    basis = side_by_side({basis, direction});
    images = side_by_side({images, image});
  }
  Matrix<double> projected = overlaps(basis, images);
  const std::vector<double> values = diagonalise_finite(projected);
  require_premise(!values.empty(), "a measurement started from a field that is zero");
  return {values.front(), values.back()};
}

}  // namespace epsqcd::verify
