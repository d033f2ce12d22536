// The rounding errors that a backend states, against Q from its definition in MPFR.
#include "core/certify/kernel/chebyshev_growth.hpp"
#include "verify/suite/checks.hpp"
#include "verify/truth/sparse_kernel.hpp"

namespace epsqcd::verify {
namespace {

constexpr std::string_view sparse_truth = "sparse Q, MPFR";

template <class Real>
QuarkField<Multiprecision> exact_column(const Backend<Real>& backend, const Block& block, int j = 0) {
  auto field = std::move(backend.export_fields(Algebra<Real>(backend).slice(block, j, 1))[0]);
  if constexpr (std::is_same_v<Real, double>) {
    return widened(field);
  } else {
    return field;
  }
}

/// The same field in both precisions: no part has more than 22 bits.
Columns on_coarse_grid(Columns field) {
  const auto coarse = [](double x) { return std::round(x * 0x1p22) * 0x1p-22; };
  for (int i = 0; i < field.rows(); ++i)
    field(i, 0) = {coarse(field(i, 0).real()), coarse(field(i, 0).imag())};
  return field;
}

/// A field and a series, with the exact results.
template <class Real>
struct RoundingProbe {
  Columns field;
  KernelSeries<Real> series;
  TrueField image;
  TrueField sum;
};

template <class Real>
void check_precision(Ledger& ledger, const Backend<Real>& backend, Precision precision,
                     const RoundingProbe<Real>& probe, const std::string& where) {
  const Rounding rounding = backend.rounding(precision);
  const double size = length(probe.field);
  // A backend may treat one field and a block of them differently, so both are tried.
  for (const int width : {1, 11}) {
    const Block block = Algebra<Real>(backend).convert(
        block_of(backend, side_by_side(std::vector<Columns>(width, probe.field))), precision);
    const int j = width - 1;
    const double image_error = distance(exact_column(backend, backend.kernel(block), j), probe.image.value);
    ledger.record("rounding-kernel", {image_error, probe.image.error, sparse_truth},
                  rounding.kernel * size + rounding.underflow, where);

    // The squares of 22-bit numbers have an exact sum in double precision while it is below 2^9.
    double squares = 0;
    for (int i = 0; i < probe.field.rows(); ++i) {
      const auto z = probe.field(i, 0);
      squares += z.real() * z.real() + z.imag() * z.imag();
    }
    ledger.record("rounding-sum",
                  {std::abs(to_double(backend.dots(block, block)[j] - squares)), 0, "exact sum"},
                  rounding.sum * squares, where);

    Table<double> step_errors;
    const Block sum = backend.series(probe.series, block, &step_errors);
    const auto growth = powers_of(chebyshev_growth(probe.series.eps, 0), step_errors.rows() - 1);
    Interval bound = 0;
    for (int k = 0; k < step_errors.rows(); ++k) bound += (growth[k] + 1 / growth[k]) / 2 * step_errors(k, j);
    ledger.record("rounding-series",
                  {distance(exact_column(backend, sum, j), probe.sum.value), probe.sum.error, sparse_truth},
                  bound.upper(), where);
  }
}

}  // namespace

template <class Real>
void check_rounding(Trial<Real>& trial, const KernelModes<Real>& modes) {
  const Backend<Real>& backend = *trial.backend;
  const int digits = 12 - static_cast<int>(std::log10(backend.rounding(Precision::full).unit));
  if (digits > max_digits) {
    trial.ledger.leave_out("rounding", "no ground truth has enough digits beyond those of the backend");
    return;
  }
  const SparseKernel kernel(trial.field, trial.parameters, digits);
  const int last = modes.basis.size() - 1;
  const Bounded<double> residual =
      kernel.residual(exact_column(backend, modes.basis.vectors(), last), Multiprecision(modes.values[last]));
  trial.ledger.record("5.5-residual", {residual.value, residual.bound, sparse_truth}, modes.residuals[last]);

  // The recursion cancels most on a low mode.
  const Columns low = rounded(backend, Algebra<Real>(backend).slice(modes.basis.vectors(), 0, 1));
  const int degree = trial.plan.turn || !trial.oracle ? 3 : 8;
  const MinmaxPolynomial<Real> polynomial = minmax_of_degree<Real>(0.0025, degree).value();
  RoundingProbe<Real> probe{on_coarse_grid(blend(1, low, 0.1, trial.random(1))),
                            {backend.kernel_norm_limit(), polynomial.eps, Table<Real>(degree + 1, 1)},
                            {},
                            {}};
  std::copy_n(polynomial.coefficients.begin(), degree + 1, probe.series.coefficients.data());
  require_premise(std::isfinite(length(probe.field)), "a low mode of Q is not finite");
  {
    const DigitsScope scope(digits);
    const auto field = widened(field_of<double>(probe.field));
    probe.image = kernel.apply(field);
    probe.sum = kernel.series(probe.series.norm, polynomial.eps,
                              {polynomial.coefficients.begin(), polynomial.coefficients.end()}, field);
  }
  for (const Machine<Real>& machine : trial.machines) {
    const auto other = machine.backend(trial.field, trial.parameters);
    check_precision(trial.ledger, *other, Precision::full, probe, machine.name + ", full precision");
    check_precision(trial.ledger, *other, Precision::low, probe, machine.name + ", low precision");
  }
}

template void check_rounding(Trial<double>&, const KernelModes<double>&);
template void check_rounding(Trial<Multiprecision>&, const KernelModes<Multiprecision>&);

}  // namespace epsqcd::verify
