#include "verify/truth/sparse_kernel.hpp"

#include <limits>
#include <utility>

#include "core/lattice/backend_checks.hpp"
#include "core/lattice/dirac_matrices.hpp"
#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "core/numerics/real.hpp"
#include "core/require.hpp"
#include "verify/truth/wide_terms.hpp"

namespace epsqcd::verify {

SparseKernel::SparseKernel(GaugeField field, const KernelParameters& parameters, int digits)
    : field_(std::move(field)), parameters_(parameters), digits_(digits) {
  const DigitsScope checks_digits(digits);
  require_input(std::abs(parameters.s) < 1, "s must lie strictly between -1 and 1, not {}", parameters.s);
  require_input(field_.sites() <= std::numeric_limits<int>::max() / site_components,
                "the lattice is too large for a ground truth");
  check_parameters(parameters);
  if (parameters.clover != 0 || parameters.twist != std::array<double, 4>{}) expand_terms();
  for (int i = 0; i < dimension(); ++i) {
    double sum = 0;
    for (const Term& term : row(i)) sum += std::abs(term.value.real()) + std::abs(term.value.imag());
    require_input(std::isfinite(sum), "a link is not finite");
    row_sum_ = std::max(row_sum_, sum);
  }
  row_sum_ = (row_sum_ * (1 + rounding_growth(2 * terms_in_a_row(), unit_roundoff<double>()))).upper();
  if (parts_ > 1) term_error_ = (term_error_ + Interval(row_sum_) * std::ldexp(2.0, -53 * parts_)).upper();
}

int SparseKernel::terms_in_a_row() const { return 2 + (48 + (clover_.empty() ? 0 : 6)) * parts_; }

SparseKernel::Parts SparseKernel::expanded(const WideVector& entries) const {
  Parts parts;
  for (WideComplex rest : entries) {
    for (int part = 0; part < parts_; ++part) {
      parts.emplace_back(to_double(rest.re), to_double(rest.im));
      rest.re -= parts.back().real();
      rest.im -= parts.back().imag();
    }
  }
  return parts;
}

void SparseKernel::expand_terms() {
  // The refined truth needs twice the digits of a double, whatever `digits` says.
  const int digits = std::max(digits_, 36);
  const DigitsScope scope(std::min(digits + 8, max_digits));
  parts_ = digits / 15 + 1;
  const Dims& dims = field_.dims();
  double largest = 0;
  for (std::int64_t site = 0; site < field_.sites(); ++site) {
    for (int mu = 0; mu < 4; ++mu) {
      const Link& link = field_.link(site, mu);
      for (const auto& z : link) largest = std::max({largest, std::abs(z.real()), std::abs(z.imag())});
      if (parameters_.twist[mu] != 0 && site_coordinates(dims, site)[mu] == dims[mu] - 1)
        twisted_links_[4 * site + mu] = expanded(wide_twisted_link(link, parameters_.twist[mu]));
    }
    if (parameters_.clover == 0) continue;
    const WideVector term = wide_clover_term(field_, site, parameters_.clover);
    WideVector chiral;
    for (int i = 0; i < std::ssize(term); ++i) {
      if (i / site_components / 6 == i % site_components / 6) chiral.push_back(term[i]);
    }
    clover_.push_back(expanded(chiral));
  }
  // A row or column of a link has a sum of |Re| + |Im| of at most `size`. No term meets 64 roundings, with
  // those of an angle below 2 pi counted as 20.
  const Interval size = 6 * Interval(largest);
  const Interval sums = 16 * size + 3 * std::abs(parameters_.clover) * square(square(size));
  constexpr double underflow = 1e-300;
  term_error_ = (rounding_growth(64, unit_roundoff<Multiprecision>()) * sums + underflow).upper();
}

std::vector<SparseKernel::Term> SparseKernel::row(int index) const {
  const int site = index / site_components;
  const int spin = index % site_components / 3;
  const int colour = index % 3;
  const double chirality = spin < 2 ? 1 : -1;
  const Dims& dims = field_.dims();
  std::vector<Term> terms{{index, 3 * chirality}, {index, -parameters_.s * chirality}};
  terms.reserve(terms_in_a_row());
  for (int mu = 0; mu < 4; ++mu) {
    const GammaEntry& gamma = gamma_matrices[mu][spin];
    for (const int step : {1, -1}) {
      const auto other = static_cast<int>(neighbour(dims, site, mu, step));
      const int start = step > 0 ? site : other;
      const bool flipped = mu == time_direction && parameters_.time_boundary == TimeBoundary::antiperiodic &&
                           site_coordinates(dims, start)[mu] == dims[mu] - 1;
      const Link& link = field_.link(start, mu);
      const auto twisted = twisted_links_.find(std::int64_t{4} * start + mu);
      const bool plain = twisted == twisted_links_.end();
      for (int b = 0; b < 3; ++b) {
        const int place = step > 0 ? 3 * colour + b : 3 * b + colour;
        for (int part = 0; part < (plain ? 1 : parts_); ++part) {
          const auto entry = plain ? link[place] : twisted->second[parts_ * place + part];
          if (entry == 0.0) continue;
          const auto hop = (flipped ? 0.5 : -0.5) * chirality * (step > 0 ? entry : std::conj(entry));
          terms.push_back({site_components * other + 3 * spin + b, hop});
          terms.push_back({site_components * other + 3 * gamma.column + b, -1.0 * step * gamma.value * hop});
        }
      }
    }
  }
  for (int k = 0; !clover_.empty() && k < 6 * parts_; ++k) {
    const auto entry = clover_[site][6 * parts_ * (index % site_components) + k];
    if (entry != 0.0) terms.push_back({index - index % 6 + k / parts_, chirality * entry});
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
  return (rounding_growth(2 * terms_in_a_row() + 8, unit_roundoff<Multiprecision>()) * 2 * row_sum_ +
          term_error_)
      .upper();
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
