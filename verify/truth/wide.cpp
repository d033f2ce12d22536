#include "verify/truth/wide.hpp"

#include "core/lattice/geometry.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {
namespace {

// Boost's assignment would copy the precision too.
void assign_rounded(Multiprecision& to, const Multiprecision& from) {
  mpfr_set(to.backend().data(), from.backend().data(), MPFR_RNDN);
}

}  // namespace

QuarkField<Multiprecision> widened(const QuarkField<double>& field) {
  const DigitsScope scope(min_digits);
  QuarkField<Multiprecision> result;
  result.reserve(field.size());
  for (const auto& z : field) result.emplace_back(z.real(), z.imag());
  return result;
}

double distance(const QuarkField<Multiprecision>& a, const QuarkField<Multiprecision>& b) {
  require_input(a.size() == b.size(), "fields of {} and {} entries have no distance", a.size(), b.size());
  const DigitsScope scope(2 * min_digits);
  WideVector difference(a.size());
  const auto subtract = [](Multiprecision& result, const Multiprecision& x, const Multiprecision& y) {
    mpfr_sub(result.backend().data(), x.backend().data(), y.backend().data(), MPFR_RNDN);
  };
  for (std::size_t i = 0; i < a.size(); ++i) {
    subtract(difference[i].re, a[i].real(), b[i].real());
    subtract(difference[i].im, a[i].imag(), b[i].imag());
  }
  return norm(difference);
}

void Multiplier::accumulate(Multiprecision& sum, int sign, const Multiprecision& a, const Multiprecision& b) {
  mpfr_mul(scratch_.backend().data(), a.backend().data(), b.backend().data(), MPFR_RNDN);
  (sign > 0 ? mpfr_add : mpfr_sub)(sum.backend().data(), sum.backend().data(), scratch_.backend().data(),
                                   MPFR_RNDN);
}

void Multiplier::add(WideComplex& sum, const WideComplex& a, const WideComplex& b) {
  accumulate(sum.re, 1, a.re, b.re);
  accumulate(sum.re, -1, a.im, b.im);
  accumulate(sum.im, 1, a.re, b.im);
  accumulate(sum.im, 1, a.im, b.re);
}

void Multiplier::add_conjugate(WideComplex& sum, const WideComplex& a, const WideComplex& b) {
  accumulate(sum.re, 1, a.re, b.re);
  accumulate(sum.re, 1, a.im, b.im);
  accumulate(sum.im, 1, a.re, b.im);
  accumulate(sum.im, -1, a.im, b.re);
}

WideComplex dot(const WideVector& a, const WideVector& b) {
  Multiplier multiplier;
  WideComplex sum;
  for (std::size_t i = 0; i < a.size(); ++i) multiplier.add_conjugate(sum, a[i], b[i]);
  return sum;
}

double norm(const WideVector& a) {
  const Multiprecision root = sqrt(dot(a, a).re);
  return mpfr_get_d(root.backend().data(), MPFR_RNDU);
}

void add_multiple(WideVector& y, const WideComplex& factor, const WideVector& x) {
  Multiplier multiplier;
  for (std::size_t i = 0; i < x.size(); ++i) multiplier.add(y[i], factor, x[i]);
}

WideVector scaled(const WideComplex& factor, const WideVector& x) {
  WideVector result(x.size());
  add_multiple(result, factor, x);
  return result;
}

WideVector gamma5(WideVector field) {
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (i % site_components < site_components / 2) continue;
    field[i].re.backend().negate();
    field[i].im.backend().negate();
  }
  return field;
}

WideVector to_wide(const QuarkField<Multiprecision>& field, int size) {
  require_input(field.size() == size, "a field has {} entries, not {}", field.size(), size);
  WideVector result(size);
  for (int i = 0; i < size; ++i) {
    assign_rounded(result[i].re, field[i].real());
    assign_rounded(result[i].im, field[i].imag());
    require_input(std::isfinite(to_double(result[i].re) + to_double(result[i].im)),
                  "entry {} of a field is not finite", i);
  }
  return result;
}

QuarkField<Multiprecision> to_field(const WideVector& vector) {
  QuarkField<Multiprecision> result;
  result.reserve(vector.size());
  for (const auto& z : vector) result.emplace_back(z.re, z.im);
  return result;
}

WideVector from_column(const Matrix<double>& matrix, int column) {
  WideVector result;
  result.reserve(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i)
    result.push_back({matrix(i, column).real(), matrix(i, column).imag()});
  return result;
}

Matrix<double> to_column(const WideVector& vector) {
  Matrix<double> result(static_cast<int>(vector.size()), 1);
  for (int i = 0; i < result.rows(); ++i) result(i, 0) = {to_double(vector[i].re), to_double(vector[i].im)};
  return result;
}

}  // namespace epsqcd::verify
