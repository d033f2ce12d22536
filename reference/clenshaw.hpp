// What both kinds of wide arithmetic share in Backend::series, and in the errors that they state.
#pragma once

#include "core/lattice/geometry.hpp"
#include "core/numerics/interval.hpp"
#include "reference/terms.hpp"

namespace epsqcd::reference {

/// For sums that run over a site, then over a time slice, then over time.
[[nodiscard]] inline Rounding wide_rounding(const Dims& dims, const KernelSizes& sizes, double s,
                                            double unit) {
  const std::int64_t slice_sites = volume(dims) / dims[time_direction];
  const auto depth =
      static_cast<double>(std::int64_t{2} * site_components + slice_sites + dims[time_direction]);
  // Wide numbers underflow far below this, but the doubles that bound their norms do not.
  constexpr double underflow = 1e-140;
  return {unit, bound_kernel_rounding(sizes, s, unit),
          (sqrt(Interval(2)) * rounding_growth(depth, unit)).upper(), underflow};
}

/// The norm of so many real numbers, from the sum of their squares in double precision. Each may have been
/// rounded to double first.
[[nodiscard]] inline double bound_norm(double squares, std::size_t reals, const Rounding& rounding) {
  const Interval lost = rounding_growth(static_cast<double>(reals), std::numeric_limits<double>::epsilon());
  return sqrt((squares + square(Interval(rounding.underflow))) / (1 - lost)).upper();
}

/// 2 Z = alpha Q^2 - beta, with alpha = 4 / (norm^2 (1 - eps)) and beta = 2 (1 + eps) / (1 - eps).
/// Entry 0 holds alpha and -beta as its two parts, and entry 1 half of each.
[[nodiscard]] inline Numbers clenshaw_constants(double norm, double eps, mpfr_prec_t bits) {
  Numbers constants(2, bits);
  auto [alpha, minus_beta] = constants[0];
  mpfr_ptr width = constants[1].re;
  mpfr_set_d(width, eps, nearest);
  mpfr_add_ui(minus_beta, width, 1, nearest);
  mpfr_ui_sub(width, 1, width, nearest);
  mpfr_div(minus_beta, minus_beta, width, nearest);
  mpfr_mul_si(minus_beta, minus_beta, -2, nearest);
  mpfr_mul_d(alpha, width, norm, nearest);
  mpfr_mul_d(alpha, alpha, norm, nearest);
  mpfr_ui_div(alpha, 4, alpha, nearest);
  mpfr_div_ui(constants[1].re, alpha, 2, nearest);
  mpfr_div_ui(constants[1].im, minus_beta, 2, nearest);
  return constants;
}

/// Backend::series on one field, with the real parts of `coefficients`. `step_errors` is null, or has room
/// for as many.
template <class Arithmetic>
[[nodiscard]] typename Arithmetic::Field clenshaw_sum(const Arithmetic& wide, double norm, double eps,
                                                      const Numbers& coefficients,
                                                      const typename Arithmetic::Field& source,
                                                      double* step_errors) {
  const Numbers constants = clenshaw_constants(norm, eps, wide.bits());
  const StepErrorBound bound(wide.rounding(), wide.norm_limit(), norm, eps);
  const auto norm_of = [&](const auto& field) {
    return bound_norm(wide.sum_of_squares(field), 2 * wide.entries(), wide.rounding());
  };
  StepNorms norms{.source = step_errors != nullptr ? norm_of(source) : 0};
  auto last = wide.zero();
  auto next = wide.zero();  // holds b_(k+2), until b_k replaces it
  auto once = wide.zero();
  auto twice = wide.zero();
  const int degree = static_cast<int>(coefficients.size()) - 1;
  for (int k = degree; k >= 0; --k) {
    if (k < degree) {
      wide.kernel(last, once);
      wide.kernel(once, twice);
    }
    auto [alpha, minus_beta] = constants[k == 0 ? 1 : 0];
    wide.clenshaw_step(next, {{{coefficients[k].re, &source}, {minus_beta, &last}, {alpha, &twice}}});
    if (step_errors != nullptr) {
      norms.kernel_last = norm_of(once);
      step_errors[k] = bound(k, std::abs(mpfr_get_d(coefficients[k].re, MPFR_RNDA)), norms);
      norms.before_last = norms.last;
      norms.last = norm_of(next);
    }
    std::swap(last, next);
  }
  return last;
}

}  // namespace epsqcd::reference
