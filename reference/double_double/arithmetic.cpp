// docs/backends.md counts the terms of exactly these sums.
#include "reference/double_double/arithmetic.hpp"

#include <algorithm>

#include "reference/clenshaw.hpp"

namespace epsqcd::reference {
namespace {

/// add_product() takes so many fields of the basis in one sum.
constexpr std::size_t fields_in_a_sum = 4;

/// Where entry i of a QuarkField lies in a WideField, and the lane of its real part.
std::pair<std::size_t, int> place_of(std::size_t i) { return {i / 6 * 3 + i % 3, i % 6 < 3 ? 0 : 2}; }

void set_entry(WideField& field, std::size_t i, const WideComplex& z) {
  const auto [at, lane] = place_of(i);
  field[at].high[lane] = z.re.high;
  field[at].low[lane] = z.re.low;
  field[at].high[lane + 1] = z.im.high;
  field[at].low[lane + 1] = z.im.low;
}

/// With as many bits as that takes, and at least `bits`.
void set_exactly(mpfr_ptr to, double high, double low, mpfr_prec_t bits) {
  const auto fits = [&](mpfr_prec_t tried) {
    mpfr_set_prec(to, tried);
    mpfr_set_d(to, high, nearest);
    return mpfr_add_d(to, to, low, nearest) == 0;
  };
  while (!fits(bits)) bits = (bits / 64 + 1) * 64;
}

template <int Mu>
void multiply_by_gamma(const WideField& in, WideField& out) {
  for (std::size_t i = 0; i < in.size(); ++i)
    out[i] = i % site_lanes < 3 ? to_upper<Mu>(in[i + 3]) : to_lower<Mu>(in[i - 3]);
}

/// Adds the lanes of `x`, each to the real part of `sum`, and those of `y` to the imaginary part.
void add_lanes(Complex sum, const WideLanes& x, const WideLanes& y) {
  for (int lane = 0; lane < 4; ++lane) {
    for (const double part : {x.high[lane], x.low[lane]}) mpfr_add_d(sum.re, sum.re, part, nearest);
    for (const double part : {y.high[lane], y.low[lane]}) mpfr_add_d(sum.im, sum.im, part, nearest);
  }
}

}  // namespace

DoubleDoubleArithmetic::DoubleDoubleArithmetic(const GaugeField& field, const KernelParameters& parameters,
                                               mpfr_prec_t bits)
    : bits_(bits),
      size_(site_lanes * field.sites()),
      slices_(field.dims()[time_direction]),
      wilson_(field, parameters),
      norm_limit_(bound_kernel_norm(wilson_.sizes(), parameters.s)),
      rounding_(wide_rounding(field.dims(), wilson_.sizes(), parameters.s,
                              std::ldexp(1.0, -std::min(static_cast<int>(bits), double_double_unit_bits)))) {}

void DoubleDoubleArithmetic::set(Field& field, std::size_t i, std::complex<double> value) {
  set_entry(field, i, {{value.real(), 0}, {value.imag(), 0}});
}

void DoubleDoubleArithmetic::set(Field& field, std::size_t i, mpfr_srcptr re, mpfr_srcptr im) {
  set_entry(field, i, {wide_number(re), wide_number(im)});
}

std::complex<double> DoubleDoubleArithmetic::rounded(const Field& field, std::size_t i) {
  const auto [at, lane] = place_of(i);
  return {field[at].high[lane], field[at].high[lane + 1]};
}

void DoubleDoubleArithmetic::get(const Field& field, std::size_t i, Complex to) const {
  const auto [at, lane] = place_of(i);
  set_exactly(to.re, field[at].high[lane], field[at].low[lane], bits_);
  set_exactly(to.im, field[at].high[lane + 1], field[at].low[lane + 1], bits_);
}

void DoubleDoubleArithmetic::scale_chiralities(Field& field, int plus, int minus) {
  for (std::size_t i = 0; i < field.size(); ++i) {
    const int factor = i % site_lanes < 3 ? plus : minus;
    if (factor <= 0) field[i] = factor == 0 ? WideLanes{} : negated(field[i]);
  }
}

WideField DoubleDoubleArithmetic::gamma(int mu, const Field& field) const {
  Field result = zero();
  std::array{multiply_by_gamma<0>, multiply_by_gamma<1>, multiply_by_gamma<2>, multiply_by_gamma<3>}[mu](
      field, result);
  return result;
}

void DoubleDoubleArithmetic::combine(mpfr_srcptr a, Field& y, mpfr_srcptr b, const Field& x) {
  const std::array factors{wide_number(a), wide_number(b)};
  vectorised([&] {
    for (std::size_t i = 0; i < y.size(); ++i) {
      WideSum sum;
      sum.add_product(broadcast(factors[0]), y[i]);
      sum.add_product(broadcast(factors[1]), x[i]);
      y[i] = sum.value();
    }
  });
}

void DoubleDoubleArithmetic::add_product(Field& y, std::span<const Field> basis, const Numbers& factors) {
  for (std::size_t first = 0; first < basis.size(); first += fields_in_a_sum) {
    const std::size_t count = std::min(fields_in_a_sum, basis.size() - first);
    std::array<WideComplex, fields_in_a_sum> some{};
    for (std::size_t k = 0; k < count; ++k) some[k] = wide_complex(factors[first + k]);
    vectorised([&] {
      for (std::size_t i = 0; i < y.size(); ++i) {
        WideSum sum(y[i]);
        for (std::size_t k = 0; k < count; ++k) sum.add_product(some[k], basis[first + k][i]);
        y[i] = sum.value();
      }
    });
  }
}

// The lanes of a b add up to the real part of (a, b), and those of (i a) b to the imaginary part.
Numbers DoubleDoubleArithmetic::scalar_product(const Field& a, const Field& b) const {
  const std::size_t slice_size = size_ / slices_;
  const Numbers sums(slices_ + 1, 2 * double_double_bits);
  for (int t = 0; t < slices_; ++t) {
    std::array<WideLanes, 2> totals{};
    vectorised([&] {
      for (std::size_t at = t * slice_size; at < (t + 1) * slice_size; at += site_lanes) {
        std::array<WideSum, 2> on_site;
        for (std::size_t i = at; i < at + site_lanes; ++i) {
          on_site[0].add_product(a[i], b[i]);
          on_site[1].add_product(times_i(a[i]), b[i]);
        }
        for (int part = 0; part < 2; ++part) {
          WideSum total(totals[part]);
          total.add(on_site[part].value());
          totals[part] = total.value();
        }
      }
    });
    add_lanes(sums[t], totals[0], totals[1]);
    add(sums[slices_], sums[slices_], 1, sums[t]);
  }
  Numbers result(sums.size(), bits_);
  for (std::size_t t = 0; t < sums.size(); ++t) assign(result[t], sums[t]);
  return result;
}

void DoubleDoubleArithmetic::clenshaw_step(Field& y, const std::array<Term, 3>& terms) {
  const std::array factors{wide_number(terms[0].factor), wide_number(terms[1].factor),
                           wide_number(terms[2].factor)};
  vectorised([&] {
    for (std::size_t i = 0; i < y.size(); ++i) {
      WideSum sum(negated(y[i]));
      for (int k = 0; k < 3; ++k) sum.add_product(broadcast(factors[k]), (*terms[k].field)[i]);
      y[i] = sum.value();
    }
  });
}

double DoubleDoubleArithmetic::sum_of_squares(const Field& field) {
  Lanes squares{};
  vectorised([&] {
    Lanes sum{};
    for (const WideLanes& x : field) sum += x.high * x.high;
    squares = sum;
  });
  return squares[0] + squares[1] + squares[2] + squares[3];
}

}  // namespace epsqcd::reference
