#include "verify/truth/sparse_kernel.hpp"

#include <limits>
#include <utility>

#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"

namespace epsqcd::verify {
namespace {

constexpr int terms_in_a_row = 50;

}  // namespace

SparseKernel::SparseKernel(GaugeField field, const KernelParameters& parameters, int digits)
    : field_(std::move(field)), parameters_(parameters), digits_(digits) {
  const DigitsScope checks_digits(digits);
  require_input(std::abs(parameters.s) < 1, "s must lie strictly between -1 and 1, not {}", parameters.s);
  require_input(field_.sites() <= std::numeric_limits<int>::max() / site_components,
                "the lattice is too large for a ground truth");
  for (int i = 0; i < dimension(); ++i) {
    double sum = 0;
    for (const Term& term : row(i)) sum += std::abs(term.value.real()) + std::abs(term.value.imag());
    require_input(std::isfinite(sum), "a link is not finite");
    row_sum_ = std::max(row_sum_, sum);
  }
  row_sum_ = (row_sum_ * (1 + rounding_growth(2 * terms_in_a_row, unit_roundoff<double>()))).upper();
}

std::vector<SparseKernel::Term> SparseKernel::row(int index) const {
  const int site = index / site_components;
  const int spin = index % site_components / 3;
  const int colour = index % 3;
  const double chirality = spin < 2 ? 1 : -1;
  const Dims& dims = field_.dims();
  std::vector<Term> terms{{index, 3 * chirality}, {index, -parameters_.s * chirality}};
  terms.reserve(terms_in_a_row);
  for (int mu = 0; mu < 4; ++mu) {
    const GammaEntry& gamma = gamma_matrices[mu][spin];
    for (const int step : {1, -1}) {
      const auto other = static_cast<int>(neighbour(dims, site, mu, step));
      const int start = step > 0 ? site : other;
      const bool flipped = mu == time_direction && parameters_.time_boundary == TimeBoundary::antiperiodic &&
                           site_coordinates(dims, start)[mu] == dims[mu] - 1;
      const Link& link = field_.link(start, mu);
      for (int b = 0; b < 3; ++b) {
        const auto entry = step > 0 ? link[3 * colour + b] : std::conj(link[3 * b + colour]);
        if (entry == 0.0) continue;
        const auto hop = (flipped ? 0.5 : -0.5) * chirality * entry;
        terms.push_back({site_components * other + 3 * spin + b, hop});
        terms.push_back({site_components * other + 3 * gamma.column + b, -1.0 * step * gamma.value * hop});
      }
    }
  }
  return terms;
}

WideVector SparseKernel::times(const WideVector& vector) const {
  WideVector result(vector.size());
  Multiplier multiplier;
  WideComplex entry;
  for (int i = 0; i < dimension(); ++i) {
    for (const Term& term : row(i)) {
      mpfr_set_d(entry.re.backend().data(), term.value.real(), MPFR_RNDN);
      mpfr_set_d(entry.im.backend().data(), term.value.imag(), MPFR_RNDN);
      multiplier.add(result[i], entry, vector[term.column]);
    }
  }
  return result;
}

// The spare roundings cover those of the argument and of one multiple of it that is added to the result.
double SparseKernel::rounding() const {
  return (rounding_growth(2 * terms_in_a_row + 8, unit_roundoff<Multiprecision>()) * 2 * row_sum_).upper();
}

TrueField SparseKernel::apply(const QuarkField<Multiprecision>& field) const {
  const DigitsScope scope(digits_);
  const WideVector vector = to_wide(field, dimension());
  return {to_field(times(vector)), (Interval(rounding()) * norm(vector)).upper()};
}

Bounded<double> SparseKernel::residual(const QuarkField<Multiprecision>& vector,
                                       const Multiprecision& value) const {
  const DigitsScope scope(digits_);
  const WideVector wide = to_wide(vector, dimension());
  WideVector difference = times(wide);
  add_multiple(difference, {-value, 0}, wide);
  const double length = norm(difference);
  const Interval unit = unit_roundoff<Multiprecision>();
  const Interval relative = 2 * unit_roundoff<double>() + 2.0 * dimension() * unit;
  const Interval error =
      (rounding() + 8 * unit * abs(Interval::around(value))) * norm(wide) + relative * length;
  return {length, error.upper()};
}

TrueField SparseKernel::series(double norm, double eps, const std::vector<Multiprecision>& coefficients,
                               const QuarkField<Multiprecision>& field) const {
  require_input(norm > 0 && eps >= 0 && eps < 1, "a series needs norm > 0 and 0 <= eps < 1, not {} and {}",
                norm, eps);
  const DigitsScope scope(digits_);
  const Multiprecision slope = 2 / (Multiprecision(norm) * norm * (1 - Multiprecision(eps)));
  const Multiprecision offset = (1 + Multiprecision(eps)) / (1 - Multiprecision(eps));
  WideVector current = to_wide(field, dimension());
  const double length = verify::norm(current);
  WideVector previous(dimension());
  WideVector sum(dimension());
  // The spectrum of Z reaches down to -(1 + eps) / (1 - eps), where T_k grows by `ratio` a step. An error
  // made in one step has grown by at most (j + 1) ratio^j after j more.
  const Interval ratio = square(1 + sqrt(Interval(eps))) / (1 - Interval(eps));
  Interval growth = 1;
  Interval weight = 0;
  for (std::size_t k = 0; k < coefficients.size(); ++k) {
    if (k > 0) {
      const int factor = k == 1 ? 1 : 2;
      WideVector next = scaled({factor * slope, 0}, times(times(current)));
      add_multiple(next, {-factor * offset, 0}, current);
      add_multiple(next, {-1, 0}, previous);
      previous = std::exchange(current, std::move(next));
      growth *= ratio;
    }
    add_multiple(sum, {coefficients[k], 0}, current);
    weight += abs(Interval::around(coefficients[k])) * growth * (square(k + 1.0) + coefficients.size());
  }
  const Interval step =
      (Interval(rounding()) * 8 / norm + 64 * unit_roundoff<Multiprecision>()) / (1 - Interval(eps));
  return {to_field(sum), (step * weight * length).upper()};
}

}  // namespace epsqcd::verify
